"""Names in the explanation of an infeasible case."""

from collections.abc import Sequence

import numpy as np

from marketclear.grid.causes import MOST_NAMED
from marketclear.grid.grid import Grid
from marketclear.model.arrays import Flags
from marketclear.model.wording import first_few


def listing(names: Sequence[str], chosen: Flags) -> str:
    return first_few([names[row] for row in np.flatnonzero(chosen).tolist()], MOST_NAMED)


def island_name(grid: Grid, island: int) -> str:
    """Empty if the network is all one island."""
    return (
        "" if len(grid.references) == 1 else f"island {{{listing(grid.case.buses, grid.island == island)}}}"
    )
