"""`clear verify`: check a result folder against its case."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from marketclear.cli.options import case_argument, examples, real_time_option
from marketclear.cli.progress import ProgressDisplay
from marketclear.cli.stored import folder_argument, read_with_case
from marketclear.cli.streams import warn, write_stdout
from marketclear.model.errors import OptionError
from marketclear.report.layout import printable

if TYPE_CHECKING:
    from marketclear.model.case import Case
    from marketclear.model.result import Result
    from marketclear.verify.breach import Breach

_SHOWN_PER_TABLE = 20


@click.command(
    "verify", epilog=examples("clear uc cases/uc26.yaml --out day", "clear verify cases/uc26.yaml day")
)
@case_argument
@folder_argument
@real_time_option
@click.option("--all", "show_all", is_flag=True, help=f"List every breach, not {_SHOWN_PER_TABLE} a table.")
@click.option("--prices", is_flag=True, help="Also prove that the dual prices are optimal.")
def command(case: Path, folder: Path, real_time: Path | None, show_all: bool, prices: bool) -> None:
    """Check a result folder against its case.

    Limits, balance, flows, costs, prices and the books are worked out again, without the solvers' code.
    With --prices, each party's best answer is found afresh with HiGHS, which proves the dual prices.
    Exits 1 and names each breach if there is any.
    """
    from marketclear.model.simulation import is_simulation
    from marketclear.verify.check import find_breaches

    loaded, result, damage = read_with_case(case, folder, "verify")
    if prices and is_simulation(result.summary):
        raise OptionError(
            "--prices: the prices of a simulation rest on look-ahead periods that were not kept. The table "
            "windows has the dual_gap that each solve proved"
        )
    actual = real_time and _real_time_case(real_time, loaded, result)
    breaches = damage + find_breaches(loaded, result, actual) + _unfinished(loaded, result)
    breaches = list(dict.fromkeys(breaches))
    if result.summary.get("name", loaded.name) != loaded.name:
        warn(f"the result is named '{result.summary['name']}', and the case '{loaded.name}'")
    _say(
        _listing(breaches, show_all) if breaches else [_verdict(result, prices), *_unchecked(result, actual)]
    )
    if prices and not breaches:
        breaches, verdict = _prove(loaded, result, folder)
        _say(_listing(breaches, show_all) if breaches else [f"PROVEN: {verdict}."])
    if breaches:
        raise SystemExit(1)


def _real_time_case(path: Path, case: Any, result: Result) -> Any:
    from marketclear.readers.real_time import load_real_time

    if "real_time_schedule" not in result.details:
        raise OptionError("--real-time: this result has no real-time market")
    return load_real_time(path, case)


def _unfinished(case: Any, result: Result) -> list[Breach]:
    from marketclear.model.simulation import INCOMPLETE
    from marketclear.verify.breach import Breach

    extent = f"it has {result.summary.get('periods')} of the case's {getattr(case, 'periods', 0)} periods"
    problem = f"the simulation is incomplete: {extent}, and those have been checked"
    return [Breach("summary", problem)] if result.summary.get("status") == INCOMPLETE else []


def _unchecked(result: Result, actual: Any) -> list[str]:
    if actual is not None or "real_time_schedule" not in result.details:
        return []
    return ["The real-time tables were taken as they are. To check them too, add --real-time CASE."]


def _prove(case: Case, result: Result, folder: Path) -> tuple[list[Breach], str]:
    from marketclear.readers.mix_file import read_mix
    from marketclear.verify.breach import MalformedResultError
    from marketclear.verify.prices.proof import prove_prices

    try:
        result = replace(result, mix=read_mix(folder))
    except MalformedResultError as error:
        return list(error.breaches), ""
    with ProgressDisplay(quiet=False, verbose=False) as progress:
        return prove_prices(case, result, progress)


def _say(lines: list[str]) -> None:
    write_stdout("".join(printable(line) + "\n" for line in lines))


def _verdict(result: Result, goes_on: bool) -> str:
    if result.summary["status"] == "priced":
        return "OK: the prices are well formed." + " Without a schedule, only --prices can check more." * (
            not goes_on
        )
    flows = "flows, " if "flows" in result.details else ""
    return f"OK: limits, balance, {flows}costs and books agree with the case."


def _listing(breaches: list[Breach], show_all: bool) -> list[str]:
    seen: Counter[str] = Counter()
    lines = []
    for breach in breaches:
        seen[breach.table] += 1
        if show_all or seen[breach.table] <= _SHOWN_PER_TABLE:
            lines.append(str(breach))
    count = "1 breach" if len(breaches) == 1 else f"{len(breaches)} breaches"
    hidden = len(breaches) - len(lines)
    return [*lines, f"FAILED: {count}." + (f" Add --all to see the other {hidden}." if hidden else "")]
