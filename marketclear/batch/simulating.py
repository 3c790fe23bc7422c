"""A simulation as one case of a batch. It grows in its own folder, if the worker can see that."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from marketclear.batch.work import Order, Outcome, failure
from marketclear.model.progress import ProgressCallback
from marketclear.model.simulation import CHECKPOINT
from marketclear.report.folder import own_tables, table_path
from marketclear.simulation.run import CannotResumeError, simulate


def fill_simulation(order: Order, threads: int, progress: ProgressCallback) -> Outcome:
    if order.folder is not None:
        return _simulated(order, order.folder, threads, progress)
    with tempfile.TemporaryDirectory() as name:
        outcome = _simulated(order, folder := Path(name), threads, progress)
        tables = {table: table_path(folder, table).read_bytes() for table in own_tables(folder)}
        checkpoint = (folder / CHECKPOINT).read_bytes() if (folder / CHECKPOINT).exists() else None
    return replace(outcome, tables=tables, checkpoint=checkpoint)


def _simulated(order: Order, folder: Path, threads: int, progress: ProgressCallback) -> Outcome:
    case: Any = order.case
    keywords: dict[str, Any] = {"out": folder, "tables": (), "threads": threads, "progress": progress}
    keywords |= order.options
    try:
        try:
            result = simulate(case, resume=order.goes_on, **keywords)
        except CannotResumeError:  # a batch clears again whatever has changed
            result = simulate(case, **keywords)
    except Exception as error:
        return replace(failure(error, case.kind), warnings=case.warnings)
    return Outcome(kind=case.kind, fingerprint=order.fingerprint, warnings=result.warnings)
