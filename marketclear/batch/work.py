"""The work on one case: read it, then clear it. A failure is an outcome, never an exception."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import marketclear
from marketclear.batch.fingerprint import fingerprint
from marketclear.batch.jobs import CASE_NAME, Job
from marketclear.model.case import Case
from marketclear.model.errors import MarketClearError
from marketclear.model.progress import ProgressCallback, ignore_progress
from marketclear.model.result import Result
from marketclear.report.csv_format import tables_as_csv
from marketclear.report.folder import mix_file_of
from marketclear.simulation.options import WINDOW_OPTIONS


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a case ended. With neither a fingerprint nor an error, its earlier result stands."""

    kind: str = ""
    fingerprint: str = ""
    tables: dict[str, bytes] = field(default_factory=dict)
    mix: bytes | None = None
    checkpoint: bytes | None = None  # of a simulation
    warnings: tuple[str, ...] = ()
    exit_code: int = 0
    error: str = ""


@dataclass(frozen=True)
class Order:
    """All that is needed to clear a case on a machine that cannot see its files."""

    case: Case
    options: dict[str, Any]
    fingerprint: str
    is_simulation: bool = False
    folder: Path | None = None
    goes_on: bool = False


def read_job(job: Job) -> Order | Outcome:
    """The order to clear the case, or its outcome if it is unreadable or unchanged."""
    from marketclear.readers.load import load_case

    try:
        case = load_case(job.path, first=job.options.get("first"), hours=job.options.get("hours"))
        keywords = inspect.signature(_clearing_function(case)).parameters
        options = {name: value for name, value in job.options.items() if name in keywords}
        if is_simulation := bool(job.options.get("simulate")) and case.kind != "auction":
            options = _simulation_options(job, case, options)
        order = Order(case, options, fingerprint(case, options), is_simulation, job.folder, job.goes_on)
    except Exception as error:
        return failure(error)
    return Outcome(kind=case.kind, warnings=case.warnings) if order.fingerprint == job.finished else order


def _simulation_options(job: Job, case: Any, of_its_market: dict[str, Any]) -> dict[str, Any]:
    from marketclear.readers.real_time import load_real_time

    keywords = inspect.signature(marketclear.simulate).parameters
    options = {name: value for name, value in of_its_market.items() if name in keywords}
    options |= {name: job.options[name] for name in WINDOW_OPTIONS}
    if path := options["real_time"]:
        options["real_time"] = load_real_time(Path(str(path).replace(CASE_NAME, job.name)), case)
    return options


def fill_order(order: Order, threads: int, progress: ProgressCallback = ignore_progress) -> Outcome:
    if order.is_simulation:
        from marketclear.batch.simulating import fill_simulation

        return fill_simulation(order, threads, progress)
    case = order.case
    try:
        result = _clearing_function(case)(case, **order.options, threads=threads, progress=progress)
        tables, mix = tables_as_csv(result), mix_file_of(result)
    except Exception as error:
        return replace(failure(error, case.kind), warnings=case.warnings)
    return Outcome(
        kind=case.kind, fingerprint=order.fingerprint, tables=tables, mix=mix, warnings=result.warnings
    )


def failure(error: BaseException, kind: str = "") -> Outcome:
    if isinstance(error, MarketClearError):
        return Outcome(kind=kind, exit_code=error.exit_code, error=error.with_notes)
    return Outcome(kind=kind, exit_code=1, error=f"internal error: {type(error).__name__}: {error}")


def _clearing_function(case: Case) -> Callable[..., Result]:
    return getattr(marketclear, f"clear_{case.kind}")
