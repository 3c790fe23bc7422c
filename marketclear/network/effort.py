"""Estimates of the work of one interior-point iteration, in operations at the pace of dense algebra.

They count, and never time, so that the same case always takes the same path.
"""

from typing import NamedTuple

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.network.market import Market

_SLIGHT = 5e8  # not worth a change of method
_SPARSE_PACE = 10.0  # how much slower the same operations are in a sparse factorisation
# Beyond these, memory runs short.
_MOST_BORDER_ROWS = 9000
_MOST_SHIFT_FACTORS = 3e7


class Effort(NamedTuple):
    bordered: float  # shift factors, with a block for each offer and a dense border
    sparse: float  # shift factors in one sparse system, which suits many periods or islands of few offers
    angles: float

    @property
    def favours_border(self) -> bool:
        return self.bordered < max(self.sparse, _SLIGHT)

    @property
    def favours_angles(self) -> bool:
        return min(self.bordered, self.sparse) > max(self.angles, _SLIGHT)


def ramped_offers(market: Market) -> float:
    """And stores, which tie the periods together as much."""
    return (len(market.layout.ramp_cells) + market.layout.other_rows) / market.layout.periods


def estimate_effort(market: Market, grid: Grid, line_rows: int) -> Effort:
    offers, periods, ramped = market.layout.offers, market.layout.periods, ramped_offers(market)
    angles = periods * (len(grid.island) * (3e5 + 3e3 * ramped) + 10 * ramped**3)
    rows = (len(grid.references) + 1) * periods + line_rows
    if rows * offers > _MOST_SHIFT_FACTORS:
        return Effort(np.inf, np.inf, angles)
    bordered = rows**3 / 3 + rows**2 * (ramped + offers / periods) + 500 * rows * offers
    # Links join islands into one front of the factorisation.
    island_offers = np.bincount(grid.region[grid.island[market.injection.indices]], minlength=1)
    fronts = island_offers * (1.0 + line_rows / periods / max(offers, 1))
    sparse = 20 * periods * float((fronts**3).sum()) + 5e4 * (offers * periods + rows)
    if market.store_offers:
        # No chain can hold a store, but the sparse factors end in the same border.
        return Effort(np.inf, min(sparse, _SPARSE_PACE * bordered), angles)
    return Effort(np.inf if rows > _MOST_BORDER_ROWS else bordered, sparse, angles)
