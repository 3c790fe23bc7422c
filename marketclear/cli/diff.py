"""`clear diff`: show what moved between two result folders."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import isinf, isnan
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from marketclear.cli.options import Number, examples
from marketclear.cli.streams import has_colour, write_stdout
from marketclear.model.cells import decimals_of
from marketclear.model.errors import OptionError
from marketclear.report.layout import Line, Span, grid, render

if TYPE_CHECKING:
    from marketclear.model.result import Table
    from marketclear.verify.breach import Breach
    from marketclear.verify.changes import Change, Tolerance

_SHOWN = 20
_FOLDER = click.Path(readable=False, path_type=Path)


@click.command(
    "diff", epilog=examples("clear diff old new", "clear diff old new --table prices --tolerance 0.01")
)
@click.argument("folders", metavar="DIR DIR", nargs=2, type=_FOLDER)
@click.option(
    "--tolerance",
    type=Number(min=0),
    default=1e-6,
    show_default=True,
    help="Accept changes up to this size, in the unit of each column.",
)
@click.option(
    "--relative", type=Number(min=0), default=0, help="Also accept changes up to this share of the value."
)
@click.option(
    "--table", "tables", multiple=True, metavar="NAME", help="Compare only this table. May be repeated."
)
@click.option("--all", "show_all", is_flag=True, help=f"List every difference, not the {_SHOWN} largest.")
def command(
    folders: tuple[Path, Path], tolerance: float, relative: float, tables: tuple[str, ...], show_all: bool
) -> None:
    """Compare two result folders, or two batch folders.

    Shows what moved from the first to the second, largest first, and exits 1 if anything did.
    """
    from marketclear.verify.changes import Tolerance

    comparison = _Comparison(Tolerance(tolerance, relative), tables)
    changes = sorted(comparison.changes(*folders), key=lambda change: -change.size)
    if unknown := [name for name in tables if name not in comparison.found]:
        raise OptionError(
            f"neither folder has a table '{unknown[0]}'. They have {', '.join(comparison.found)}"
        )
    lines = [[Span(problem)] for problem in dict.fromkeys(comparison.damage)]
    if changes:
        lines += _listing(changes, len(changes) if show_all else _SHOWN)
    write_stdout(render(lines or [[Span("No differences.")]], has_colour(sys.stdout)))
    if lines:
        raise SystemExit(1)


@dataclass
class _Comparison:
    tolerance: Tolerance
    wanted: tuple[str, ...]  # tables; all if empty
    found: dict[str, None] = field(default_factory=dict)  # the names of all tables, in order
    damage: list[str] = field(default_factory=list)

    def changes(self, old: Path, new: Path) -> Iterator[Change]:
        from marketclear.readers.result_folder import batch_cases
        from marketclear.verify.changes import Change, compare_tables, presence

        old_cases, new_cases = batch_cases(old), batch_cases(new)
        before, after = self._read(old, old_cases is not None), self._read(new, new_cases is not None)
        if (old_cases is None) != (new_cases is None):
            raise OptionError(f"only one of {old} and {new} is a batch folder. Name one of the cases in it")
        yield from compare_tables(before, after, self.tolerance)
        for case in sorted({*(old_cases or ()), *(new_cases or ())}):
            in_old, in_new = case in (old_cases or ()), case in (new_cases or ())
            if in_old and in_new:
                for change in self.changes(old / case, new / case):
                    yield change._replace(table=f"{case}/{change.table}")
            else:
                yield Change(f"{case}/", "", "", *presence(in_old))

    def _read(self, folder: Path, is_batch: bool) -> dict[str, Table]:
        from marketclear.readers.result_folder import read_result_folder, read_table

        damage: list[Breach] = []
        if is_batch:
            tables = {"batch": read_table(folder / "batch.csv", damage)}
        else:
            result, damage = read_result_folder(folder)
            tables = result.tables
        self.found.update(dict.fromkeys(tables))
        self.damage += [f"{folder}: {breach}" for breach in damage if self._is_wanted(breach.table)]
        return {name: table for name, table in tables.items() if self._is_wanted(name)}

    def _is_wanted(self, table: str) -> bool:
        return not self.wanted or table in self.wanted


def _listing(changes: list[Change], shown: int) -> list[Line]:
    """The largest changes and, if those are not all, the largest of each column."""
    header = ("table", "row", "column", "old", "new", "change")
    lines = grid(header, map(_cells, changes[:shown]), left=(0, 1, 2))
    count = "1 difference." if len(changes) == 1 else f"{len(changes)} differences."
    if len(changes) <= shown:
        return [*lines, [Span(count, "bold")]]
    counts: Counter[tuple[str, str]] = Counter()
    largest: dict[tuple[str, str], Change] = {}
    for change in changes:
        column = (change.table.rpartition("/")[2] or "(cases)", change.column or "(rows)")
        counts[column] += 1
        largest.setdefault(column, change)
    rows = [(*column, str(counts[column]), _cells(change)[-1]) for column, change in largest.items()]
    overview = grid(("table", "column", "differences", "largest"), rows, left=(0, 1))
    return [*lines, [], *overview, [Span(f"{count} Add --all to list them all.", "bold")]]


def _cells(change: Change) -> tuple[str, ...]:
    decimals = decimals_of(change.column)
    step = "" if isinf(change.size) else _number(change.new - change.old, decimals, "+")
    old, new = (_number(value, decimals) for value in (change.old, change.new))
    return change.table, change.row, change.column, old, new, step


def _number(value: Any, decimals: int, sign: str = "") -> str:
    if isinstance(value, str):
        return value
    return "(empty)" if isnan(value) else f"{value:{sign}.{decimals}f}".rstrip("0").rstrip(".")
