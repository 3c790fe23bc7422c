"""`clear verify`: check a result folder against its case."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from marketclear.cli.options import case_argument, examples
from marketclear.cli.stored import folder_argument, read_with_case
from marketclear.cli.streams import warn, write_stdout
from marketclear.report.layout import printable

if TYPE_CHECKING:
    from marketclear.model.result import Result
    from marketclear.verify.breach import Breach

_SHOWN_PER_TABLE = 20


@click.command(
    "verify", epilog=examples("clear uc cases/uc26.yaml --out day", "clear verify cases/uc26.yaml day")
)
@case_argument
@folder_argument
@click.option("--all", "show_all", is_flag=True, help=f"List every breach, not {_SHOWN_PER_TABLE} a table.")
def command(case: Path, folder: Path, show_all: bool) -> None:
    """Check a result folder against its case.

    Limits, balance, flows, costs, prices and the books are worked out again, without the solvers' code.
    Exits 1 and names each breach if there is any.
    """
    from marketclear.verify.check import find_breaches

    loaded, result, damage = read_with_case(case, folder, "verify")
    breaches = list(dict.fromkeys(damage + find_breaches(loaded, result)))
    if result.summary.get("name", loaded.name) != loaded.name:
        warn(f"the result is named '{result.summary['name']}', and the case '{loaded.name}'")
    lines = _listing(breaches, show_all) if breaches else [_verdict(result)]
    write_stdout("".join(printable(line) + "\n" for line in lines))
    if breaches:
        raise SystemExit(1)


def _verdict(result: Result) -> str:
    if result.summary["status"] == "priced":
        return "OK: the prices are well formed. Without a schedule, nothing else can be checked."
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
