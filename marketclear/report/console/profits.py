"""Who earns what."""

import numpy as np

from marketclear.model.result import Table
from marketclear.report.console.figures import (
    DUST,
    both_ends,
    count,
    pick_columns,
    pick_rows,
    show_table,
    without_zeros,
)
from marketclear.report.layout import Line, Span, heading, note
from marketclear.report.row_bytes import row_count

_FIGURES = ("energy", "cost", "revenue", "side_payment", "profit", "lost_opportunity")
_MOST_UNITS = 32
_AT_EACH_END = 6


def profits(table: Table) -> list[Line]:
    """Every unit with anything to show; in a large market, the two ends of the ranking. Then the total."""
    table = without_zeros(pick_columns(table, ["unit", *_FIGURES]), "side_payment", "lost_opportunity")
    figures = pick_columns(table, _FIGURES)
    active = np.flatnonzero(np.any([np.abs(column) > DUST for column in figures.values()], axis=0))
    left_out = row_count(table) - len(active)
    remarks = [note(f"Not shown: {count(left_out, 'idle unit')}")] if left_out else []
    abridged = len(active) > _MOST_UNITS
    if abridged:
        active = active[both_ends(table["profit"][active], _AT_EACH_END)]
        losers = np.count_nonzero(table["profit"] < -DUST)
        remarks = [
            note(
                f"The {_AT_EACH_END} highest and lowest profits of {row_count(table):,}; {losers:,} at a loss"
            ),
            note("For all, add --table profits"),
        ]
    shown = pick_rows(table, active)
    total = {"unit": np.array(["total"], object)} | {name: [figures[name].sum()] for name in figures}
    lines = show_table({name: np.concatenate([column, total[name]]) for name, column in shown.items()})
    lines[-1] = [Span(span.text, f"bold {span.style}".strip()) for span in lines[-1]]
    if abridged:
        lines.insert(-_AT_EACH_END - 1, note("..."))
    return [*heading("Profits", "energy in MWh, the rest in $"), *lines, *remarks]
