"""Newton blocks for offers that are chained through time by ramps.

A *cell* is one offer in one period. Its power is the sum of one or more segment columns, and it may
have a reserve column. Once the offer's own rows are eliminated, the segments and the reserve fold into
one stiffness for the cell's power, ramps make the offer's block tridiagonal, and an energy limit
adds a term of rank one. All offers are factored at once, by sums of positive terms only.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpttrs

from marketclear.linalg.newton import RIGID
from marketclear.model.arrays import Flags, Floats, Integers


@dataclass(frozen=True, kw_only=True, eq=False)
class ChainLayout:
    """The cell, offer * periods + period, of each column and own row. Both come in the order below."""

    offers: int
    periods: int
    segment_cells: Integers  # columns, at least one in every cell
    reserve_cells: Integers  # columns
    capacity_cells: Integers  # rows: power + reserve
    ramp_cells: Integers  # rows: power - power of the period before
    energy_offers: Integers  # rows: power summed over the periods
    other_rows: int = 0  # which no chain can hold

    @property
    def own_rows(self) -> int:
        return len(self.capacity_cells) + len(self.ramp_cells) + len(self.energy_offers) + self.other_rows

    def split_rows(self, values: NDArray[Any]) -> list[NDArray[Any]]:
        """Values of the capacity, ramp and energy rows."""
        ends = np.cumsum([len(self.capacity_cells), len(self.ramp_cells)])
        return np.split(values[: self.own_rows - self.other_rows], ends)

    def spread(self, cells: Integers, values: Floats, elsewhere: float = 0.0) -> Floats:
        """Values of distinct cells as a matrix [offer, period]."""
        matrix = np.full(self.offers * self.periods, elsewhere)
        matrix[cells] = values
        return matrix.reshape(self.offers, self.periods)

    def sum_segments(self, values: Floats) -> Floats:
        """Totals [offer, period] of the segment columns, which come first."""
        totals = np.bincount(
            self.segment_cells, values[: len(self.segment_cells)], self.offers * self.periods
        )
        return np.asarray(totals, dtype=float).reshape(self.offers, self.periods)


class SharedRows(NamedTuple):
    """Rows that join the offers within one period."""

    period: Integers
    power: Floats  # [row, offer]
    is_reserve: Flags  # the row is the sum of the period's reserve columns

    def select(self, rows: Integers) -> "SharedRows":
        return SharedRows(self.period[rows], self.power[rows], self.is_reserve[rows])


class Chains:
    """Factors of M = H + A' E^-1 A, where A holds the offers' own rows."""

    def __init__(self, layout: ChainLayout, column_diagonal: Floats, row_diagonal: Floats) -> None:
        self._layout = layout
        capacity_give, ramp_give, energy_give = layout.split_rows(row_diagonal)
        segments = len(layout.segment_cells)
        self._segment_give = 1.0 / column_diagonal[:segments]
        cell_give = layout.sum_segments(self._segment_give)
        self._segment_share = self._segment_give / cell_give.ravel()[layout.segment_cells]

        reserve_stiffness = layout.spread(layout.reserve_cells, column_diagonal[segments:], RIGID)
        capacity_stiffness = layout.spread(layout.capacity_cells, 1.0 / capacity_give)
        self._reserve_give = 1.0 / (reserve_stiffness + capacity_stiffness)
        self._displaced = capacity_stiffness * self._reserve_give  # reserve lost per MW more power
        stiffness = 1.0 / cell_give + self._displaced * reserve_stiffness
        self._factor_ramps(stiffness, layout.spread(layout.ramp_cells, 1.0 / ramp_give))

        limited = layout.energy_offers
        self._response = (
            self._solve_ramps(np.ones_like(stiffness))[limited] if len(limited) else stiffness[:0]
        )
        self._energy_give = energy_give[:, None]
        self._total_response = self._response.sum(axis=1, keepdims=True)

    def _factor_ramps(self, stiffness: Floats, links: Floats) -> None:
        """Like a ladder of springs: each cell feels the cells before it through the link to them."""
        ramp_cells, periods = self._layout.ramp_cells, self._layout.periods
        self._ramped = int(ramp_cells.max()) // periods + 1 if len(ramp_cells) else 0
        own, link = stiffness[: self._ramped].T.copy(), links[: self._ramped].T.copy()
        before, after = own.copy(), np.zeros_like(own)
        for period in range(1, periods if self._ramped else 0):
            before[period] += _in_series(link[period], before[period - 1])
            after[-period - 1] = _in_series(link[-period], own[-period] + after[-period])
        self._pivots, self._inverse_diagonal = stiffness.copy(), 1.0 / stiffness
        self._inverse_diagonal[: self._ramped] = 1.0 / (before + after).T
        before[:-1] += link[1:]
        self._pivots[: self._ramped] = before.T
        self._carry = np.zeros_like(stiffness)  # inverse[s, t + 1] = inverse[t + 1, t + 1] * carry[s..t]
        self._carry[: self._ramped, :-1] = (link[1:] / before[:-1]).T

    def _solve_ramps(self, force: Floats) -> Floats:
        if not self._ramped:
            return force / self._pivots
        power, _ = dpttrs(self._pivots.ravel(), -self._carry.ravel()[:-1], force.ravel())
        return power.reshape(force.shape)

    def _solve_power(self, force: Floats) -> Floats:
        limited = self._layout.energy_offers
        if not len(limited):
            return self._solve_ramps(force)
        # The energy row's dual comes off the force. Its effect, taken off the power, would cancel so
        # many digits that the duals of binding ramps would be lost.
        unlimited_energy = (self._response * force[limited]).sum(axis=1, keepdims=True)
        dual = unlimited_energy / (self._energy_give + self._total_response)
        force[limited] -= dual
        power = self._solve_ramps(force)
        rounding = power[limited].sum(axis=1, keepdims=True) - self._energy_give * dual
        power[limited] -= self._response * (rounding / self._total_response)
        return power

    def solve(self, right_side: Floats) -> Floats:
        layout, cells = self._layout, self._layout.segment_cells
        segment_side = right_side[: len(cells)]
        reserve_side = layout.spread(layout.reserve_cells, right_side[len(cells) :])
        mean_side = layout.sum_segments(self._segment_share * segment_side)
        power = self._solve_power(mean_side - self._displaced * reserve_side)
        reserve = self._reserve_give * reserve_side - self._displaced * power
        segments = power.ravel()[cells]
        if len(cells) > power.size:
            exchange = self._segment_give * (
                segment_side - mean_side.ravel()[cells]
            )  # sums to zero, but for rounding
            segments = exchange + self._segment_share * (power - layout.sum_segments(exchange)).ravel()[cells]
        return np.concatenate([segments, reserve.ravel()[layout.reserve_cells]])

    def project(self, rows: SharedRows) -> Floats:
        """The lower triangle of B M^-1 B', for rows B sorted by period."""
        reserve_rows = np.flatnonzero(rows.is_reserve)
        power = rows.power.copy()
        power[reserve_rows] = -self._displaced[:, rows.period[reserve_rows]].T
        product = np.zeros((len(power), len(power)))
        if len(power):
            self._fill(product, power, rows.period)
        product[reserve_rows, reserve_rows] += self._reserve_give.sum(axis=0)[rows.period[reserve_rows]]
        if len(self._response):
            term = self._response / np.sqrt(self._energy_give + self._total_response)
            energy = power[:, self._layout.energy_offers] * term[:, rows.period].T
            product[np.diag_indices_from(product)] *= 1.0 + 2e-15  # so that cancellation leaves it positive
            product -= energy @ energy.T
        return product

    def _fill(self, product: Floats, power: Floats, period: Integers) -> None:
        """Halves the periods: between the halves, each offer's inverse is of rank one."""
        first, last = int(period[0]), int(period[-1])
        if first == last:
            product[:] = (power * self._inverse_diagonal[:, first]) @ power.T
            return
        middle, ramped = (first + last + 1) // 2, self._ramped
        split = int(np.searchsorted(period, middle))
        self._fill(product[:split, :split], power[:split], period[:split])
        self._fill(product[split:, split:], power[split:], period[split:])
        to_middle = self._carry[:ramped, first:middle].T[::-1].cumprod(axis=0)[::-1]
        from_middle = self._inverse_diagonal[:ramped, middle : last + 1].T.copy()
        from_middle[1:] *= self._carry[:ramped, middle:last].T.cumprod(axis=0)
        earlier = _flushed(to_middle)[period[:split] - first]
        later = _flushed(from_middle)[period[split:] - middle]
        earlier *= power[:split, :ramped]
        later *= power[split:, :ramped]
        product[split:, :split] = later @ earlier.T


def _flushed(factors: Floats) -> Floats:
    """Products that would be subnormal are very slow on some processors."""
    return np.ascontiguousarray(np.where(factors < 1e-100, 0.0, factors))


def _in_series(first: Floats, second: Floats) -> Floats:
    return first * second / (first + second)
