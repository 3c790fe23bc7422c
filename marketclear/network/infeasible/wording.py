"""Names and amounts in the explanation of an infeasible case."""

from collections.abc import Sequence

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.network.grid import Grid

_MOST_NAMED = 6
NEGLIGIBLE = 2e-7  # MW


def amount(value: float) -> str:
    return f"{value + 0.0:.6f}".rstrip("0").rstrip(".")


def listing(names: Sequence[str], chosen: Flags) -> str:
    rows = np.flatnonzero(chosen)
    shown = ", ".join(names[row] for row in rows[:_MOST_NAMED])
    return shown if len(rows) <= _MOST_NAMED else f"{shown} and {len(rows) - _MOST_NAMED} more"


def island_name(grid: Grid, island: int) -> str:
    """Empty if the network is all one island."""
    return (
        "" if len(grid.references) == 1 else f"island {{{listing(grid.case.buses, grid.island == island)}}}"
    )
