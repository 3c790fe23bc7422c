"""Estimates of the work of one interior-point iteration, in operations at the pace of dense algebra.

They count, and never time, so that the same case always takes the same path.
"""

from typing import NamedTuple

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.network.market import Market

_SLIGHT = 5e8  # not worth the angle form
_BAND_PACE, _SPARSE_PACE = 2.0, 20.0  # how much slower the same operations are in these factorisations
_ENTRY = 30.0  # to write one number of a matrix
# Beyond these, memory runs short.
_MOST_BORDER_ROWS = 9000
_MOST_ENTRIES = 1e8


class Effort(NamedTuple):
    """The first three are with shift factors."""

    by_offers: float  # a block for each offer and a dense border
    by_time: float  # a band, which suits many periods with few rows that link them
    sparse: float  # one sparse system, which suits islands of few offers
    angles: float

    @property
    def favours_sparse(self) -> bool:
        return self.sparse < min(self.by_offers, self.by_time)

    @property
    def favours_angles(self) -> bool:
        return min(self.by_offers, self.by_time, self.sparse) > max(self.angles, _SLIGHT)


def ramped_offers(market: Market) -> float:
    """And stores, which tie the periods together as much."""
    return (
        len(market.layout.ramp_cells) + market.layout.other_rows - len(market.product_rows)
    ) / market.layout.periods


def estimate_effort(market: Market, grid: Grid, line_rows: int) -> Effort:
    layout, ramped = market.layout, ramped_offers(market)
    offers, periods = layout.offers, layout.periods
    angles = periods * (len(grid.island) * (3e5 + 3e3 * ramped) + 10 * ramped**3)
    rows = (len(grid.references) + 1) * periods + line_rows
    if rows * offers > _MOST_ENTRIES:
        return Effort(np.inf, np.inf, np.inf, angles)
    within_periods = rows * offers * (rows / periods + _ENTRY)

    chained = len(layout.ramp_cells) / periods + len(layout.energy_offers)
    by_offers = rows**3 / 3 + rows**2 * (chained + _ENTRY) + 5 * _ENTRY * rows * offers + within_periods
    by_offers += _ENTRY * rows * layout.other_rows * (10 + rows / periods / 10)
    if rows > _MOST_BORDER_ROWS or rows * layout.other_rows > _MOST_ENTRIES:
        by_offers = np.inf

    far = len(layout.energy_offers) + int(grid.case.stores.cyclic.sum())
    length, width = layout.own_rows + rows, (layout.own_rows + 1.5 * rows) / periods + ramped
    by_time = length * (_BAND_PACE * width**2 + _ENTRY * width + far * (10 * width + far)) + within_periods
    if length * (width + far) > _MOST_ENTRIES:
        by_time = np.inf

    # Links join islands into one front of the factorisation.
    island_offers = np.bincount(grid.region[grid.island[market.injection.indices]], minlength=1)
    fronts = island_offers * (1.0 + line_rows / periods / max(offers, 1))
    sparse = _SPARSE_PACE * periods * float((fronts**3).sum()) + 5e4 * (offers * periods + rows)
    if market.product_rows:
        # No chain holds these rows. A sparse factorisation takes each holder by itself, up to a dense border.
        border = rows + len(grid.case.reserves.name) * periods
        linking = periods * min(
            (chained + ramped) * border**2 / 3, (chained + ramped + border / periods) ** 3
        )
        by_offers, entries = np.inf, offers * periods + layout.own_rows + border
        sparse = _SPARSE_PACE * (entries * (border / periods) ** 2 + linking) + 5e4 * entries
        angles += 5e4 * entries
    return Effort(by_offers, by_time, sparse, angles)


def favours_holders(market: Market, grid: Grid, line_rows: int) -> bool:
    """Whether a sparse system with reserve products is better off with its shared rows as a dense border."""
    border = (len(grid.references) + 1 + len(market.requirement_rows)) * market.layout.periods + line_rows
    sparse = estimate_effort(market, grid, line_rows).sparse
    return bool(market.product_rows) and sparse > max(border**3 / 3, _SLIGHT) and border <= _MOST_BORDER_ROWS
