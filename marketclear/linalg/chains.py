"""Newton blocks for offers that are chained through time by ramps.

A *cell* is one offer in one period. Its power is the sum of one or more segment columns, and it may
have a reserve column. Once the offer's own rows are eliminated, the segments and the reserve fold into
one stiffness for the cell's power, ramps make the offer's block tridiagonal, and an energy limit
adds a term of rank one. All offers are factored at once, by sums of positive terms only.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpttrs

from marketclear.linalg.newton import RIGID
from marketclear.model.arrays import Flags, Floats, Integers

_LEAST_WEIGHT = 1e-100  # products that would be subnormal are very slow on some processors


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

    @cached_property
    def ramped_offers(self) -> Integers:
        return np.unique(self.ramp_cells // self.periods)

    def split_rows(self, values: NDArray[Any]) -> list[NDArray[Any]]:
        """Values of the capacity, ramp and energy rows."""
        ends = np.cumsum([len(self.capacity_cells), len(self.ramp_cells)])
        return np.split(values[: self.own_rows - self.other_rows], ends)

    @cached_property
    def _is_in_order(self) -> bool:
        return bool((np.diff(self.segment_cells) > 0).all())

    def spread(self, cells: Integers, values: Floats, elsewhere: float = 0.0) -> Floats:
        """Values of distinct cells as a matrix [offer, period]."""
        matrix = np.full(self.offers * self.periods, elsewhere)
        matrix[cells] = values
        return matrix.reshape(self.offers, self.periods)

    def sum_segments(self, values: Floats) -> Floats:
        """Totals [offer, period] of the segment columns, which come first."""
        if len(self.segment_cells) == self.offers * self.periods and self._is_in_order:
            return values[: len(self.segment_cells)].reshape(self.offers, self.periods).copy()
        totals = np.bincount(
            self.segment_cells, values[: len(self.segment_cells)], self.offers * self.periods
        )
        return np.asarray(totals, dtype=float).reshape(self.offers, self.periods)


class SharedRows(NamedTuple):
    """Rows that join the offers within one period. Those of a family weigh the offers' power alike."""

    period: Integers
    family: Integers
    is_reserve: Flags  # the row is the sum of the period's reserve columns, and alone in its family
    factors: Floats  # [family, offer]

    def select(self, rows: Integers) -> "SharedRows":
        families, family = np.unique(self.family[rows], return_inverse=True)
        return SharedRows(self.period[rows], family, self.is_reserve[rows], self.factors[families])


class Chains:
    """Factors of M = H + A' E^-1 A, where A holds the offers' own rows."""

    def __init__(
        self, layout: ChainLayout, column_diagonal: Floats, row_diagonal: Floats, held: Floats | float = 0.0
    ) -> None:
        """`held` is a further stiffness of the power, by [offer, period]."""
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
        stiffness = 1.0 / cell_give + self._displaced * reserve_stiffness + held
        self._factor_ramps(stiffness, layout.spread(layout.ramp_cells, 1.0 / ramp_give))

        limited = layout.energy_offers
        self._response = (
            self._solve_ramps(np.ones_like(stiffness))[limited] if len(limited) else stiffness[:0]
        )
        self._energy_give = energy_give[:, None]
        self._total_response = self._response.sum(axis=1, keepdims=True)

    def _factor_ramps(self, stiffness: Floats, links: Floats) -> None:
        """Like a ladder of springs: each cell feels the cells before it through the link to them."""
        ramped, periods = self._layout.ramped_offers, self._layout.periods
        own, link = stiffness[ramped].T.copy(), links[ramped].T.copy()
        # Both directions at once. Their rows are the periods forwards, and backwards.
        cells, joints = np.hstack([own, own[::-1]]), np.hstack([link[1:], link[:0:-1]])
        felt = np.zeros_like(cells)
        for period in range(periods - 1 if len(ramped) else 0):
            felt[period + 1] = _in_series(joints[period], cells[period] + felt[period])
        before, after = own + felt[:, : len(ramped)], felt[::-1, len(ramped) :]
        self._give = 1.0 / stiffness
        self._inverse_diagonal = self._give.T.copy()  # [period, offer]
        self._inverse_diagonal[:, ramped] = 1.0 / (before + after)
        before[:-1] += link[1:]
        self._carry = np.zeros_like(own)  # inverse[s, t + 1] = inverse[t + 1, t + 1] * carry[s..t]
        self._carry[:-1] = link[1:] / before[:-1]
        self._tridiagonal = before.T.ravel(), -self._carry.T.ravel()[:-1]

    def _solve_ramps(self, force: Floats) -> Floats:
        power, ramped = force * self._give, self._layout.ramped_offers
        if len(ramped):
            power[ramped] = dpttrs(*self._tridiagonal, force[ramped].ravel())[0].reshape(len(ramped), -1)
        return power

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
        factors = rows.factors.copy() if len(reserve_rows) else rows.factors
        factors[rows.family[reserve_rows]] = -self._displaced[:, rows.period[reserve_rows]].T
        product = np.zeros((len(rows.period), len(rows.period)), order="F")
        if not len(product):
            return product
        first, end = int(rows.period[0]), int(rows.period[-1]) + 1
        starts = np.searchsorted(rows.period, np.arange(first, end + 1)).tolist()
        for start, stop, root in zip(
            starts, starts[1:], np.sqrt(self._inverse_diagonal[first:end]), strict=False
        ):
            scaled = factors[rows.family[start:stop]]
            scaled *= root
            product[start:stop, start:stop] = scaled @ scaled.T
        if len(ramped := self._layout.ramped_offers):
            power = factors[:, ramped][rows.family]
            self._fill_between(product, power, rows.period - first, starts, slice(first, end))
        product[reserve_rows, reserve_rows] += self._reserve_give.sum(axis=0)[rows.period[reserve_rows]]
        if len(self._response):
            term = self._response / np.sqrt(self._energy_give + self._total_response)
            energy = factors[:, self._layout.energy_offers][rows.family] * term[:, rows.period].T
            product[np.diag_indices_from(product)] *= 1.0 + 2e-15  # so that cancellation leaves it positive
            product -= energy @ energy.T
        return product

    def _fill_between(
        self, product: Floats, power: Floats, period: Integers, starts: list[int], periods: slice
    ) -> None:
        """Joins spans of 1, 2, 4... periods in pairs. Between two, an offer's inverse is of rank one."""
        count = len(starts) - 1
        shape = 1 << (count - 1).bit_length(), power.shape[1]
        # By period: what is carried to the start of the next span, and the inverse from the start of its own.
        onwards, from_start, weights = np.zeros(shape), np.zeros(shape), np.empty(shape)
        scaled = np.empty_like(power)
        onwards[:count] = self._carry[periods]
        from_start[:count] = self._inverse_diagonal[periods, self._layout.ramped_offers]
        for level in range((count - 1).bit_length()):
            span = 1 << level
            out, back, both = (each.reshape(-1, 2, span, shape[1]) for each in (onwards, from_start, weights))
            both[:, 0], both[:, 1] = out[:, 0], back[:, 1]
            np.maximum(weights, _LEAST_WEIGHT, out=weights)
            weights.take(period, axis=0, out=scaled, mode="clip")
            scaled *= power
            for middle in range(span, count, 2 * span):
                earlier = slice(starts[middle - span], starts[middle])
                later = slice(starts[middle], starts[min(middle + span, count)])
                np.matmul(scaled[later], scaled[earlier].T, out=product[later, earlier])
            back[:, 1], out[:, 0] = both[:, 1] * both[:, 0, :1], both[:, 0] * out[:, 1, :1]


def _in_series(first: Floats, second: Floats) -> Floats:
    return first * second / (first + second)
