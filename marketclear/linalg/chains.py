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

from marketclear.model.arrays import Flags, Floats, Integers, sums_by


@dataclass(frozen=True, kw_only=True, eq=False)
class ChainLayout:
    """The cell, offer * periods + period, of each column and own row. Both come in the order below."""

    offers: int
    periods: int
    segment_cells: Integers  # columns, at least one in every cell
    reserve_cells: Integers  # columns
    capacity_cells: Integers  # rows: power + reserve, in some of the reserve cells
    ramp_cells: Integers  # rows: power - power of the period before
    energy_offers: Integers  # rows: power summed over the periods
    other_rows: int = 0  # which no chain can hold

    @property
    def own_rows(self) -> int:
        return len(self.capacity_cells) + len(self.ramp_cells) + len(self.energy_offers) + self.other_rows

    @cached_property
    def ramped_offers(self) -> Integers:
        return np.unique(self.ramp_cells // self.periods)

    @cached_property
    def ramped_first(self) -> Integers:
        return np.append(self.ramped_offers, np.delete(np.arange(self.offers), self.ramped_offers))

    @cached_property
    def ramp_places(self) -> Integers:
        """Of the ramp rows in a matrix [period, ramped offer]."""
        offer, period = np.divmod(self.ramp_cells, self.periods)
        return period * len(self.ramped_offers) + np.searchsorted(self.ramped_offers, offer)

    @cached_property
    def capped_reserves(self) -> Integers:
        """Among the reserve columns, that of each capacity row."""
        return np.searchsorted(self.reserve_cells, self.capacity_cells)

    @cached_property
    def has_plain_cells(self) -> bool:
        """Whether the segments are just the cells, in order."""
        return np.array_equal(self.segment_cells, np.arange(self.offers * self.periods))

    def split_rows(self, values: NDArray[Any]) -> list[NDArray[Any]]:
        """Values of the capacity, ramp and energy rows."""
        first, end = len(self.capacity_cells), len(self.capacity_cells) + len(self.ramp_cells)
        return [values[:first], values[first:end], values[end : self.own_rows - self.other_rows]]

    def spread(self, cells: Integers, values: Floats) -> Floats:
        """Values of distinct cells as a matrix [offer, period]."""
        matrix = np.zeros(self.offers * self.periods)
        matrix[cells] = values
        return matrix.reshape(self.offers, self.periods)

    def sum_segments(self, values: Floats) -> Floats:
        """Totals [offer, period] of the segment columns, which come first."""
        cells, shape = self.segment_cells, (self.offers, self.periods)
        if self.has_plain_cells:
            return values[: len(cells)].reshape(shape).copy()
        return sums_by(cells, values[: len(cells)], self.offers * self.periods).reshape(shape)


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
        if layout.has_plain_cells:
            stiffness = layout.sum_segments(column_diagonal)
        else:
            self._segment_give = 1.0 / column_diagonal[:segments]
            cell_give = layout.sum_segments(self._segment_give)
            self._segment_share = self._segment_give / cell_give.ravel()[layout.segment_cells]
            stiffness = 1.0 / cell_give
        stiffness += held

        reserve_stiffness = column_diagonal[segments:]
        capacity_stiffness = np.zeros(len(reserve_stiffness))
        capacity_stiffness[layout.capped_reserves] = 1.0 / capacity_give
        self.reserve_give = 1.0 / (reserve_stiffness + capacity_stiffness)
        self.displaced = capacity_stiffness * self.reserve_give  # reserve lost per MW more power
        stiffness.ravel()[layout.reserve_cells] += self.displaced * reserve_stiffness
        self._factor_ramps(stiffness, ramp_give)

        limited = layout.energy_offers
        self._response = (
            self._solve_ramps(np.ones_like(stiffness))[limited] if len(limited) else stiffness[:0]
        )
        self._energy_give = energy_give[:, None]
        self._total_response = self._response.sum(axis=1, keepdims=True)

    def _factor_ramps(self, stiffness: Floats, ramp_give: Floats) -> None:
        """Like a ladder of springs: each cell feels the cells before it through the link to them."""
        layout, ramped = self._layout, self._layout.ramped_offers
        own, link_give = stiffness[ramped].T, np.full((layout.periods, len(ramped)), np.inf)
        link_give.ravel()[layout.ramp_places] = ramp_give
        # Both directions at once. Their rows are the periods forwards, and backwards.
        cells, joints = np.hstack([own, own[::-1]]), np.hstack([link_give[1:], link_give[:0:-1]])
        felt = np.zeros(cells.shape)
        for period in range(layout.periods - 1 if len(ramped) else 0):
            np.reciprocal(joints[period] + np.reciprocal(cells[period] + felt[period]), out=felt[period + 1])
        before, link = felt[:, : len(ramped)] + cells[:, : len(ramped)], 1.0 / link_give[1:]
        self._give = 1.0 / stiffness
        self.inverse_diagonal = np.hstack(  # [period, offer], the ramped first
            [1.0 / (before + felt[::-1, len(ramped) :]), self._give[layout.ramped_first[len(ramped) :]].T]
        )
        before[:-1] += link
        self.carry = np.zeros(own.shape)  # inverse[s, t + 1] = inverse[t + 1, t + 1] * carry[s..t]
        self.carry[:-1] = link / before[:-1]
        self._tridiagonal = before.T.ravel(), -self.carry.T.ravel()[:-1]

    def _solve_ramps(self, force: Floats) -> Floats:
        power, ramped = force * self._give, self._layout.ramped_offers
        if len(ramped):
            solved = dpttrs(*self._tridiagonal, force.take(ramped, axis=0).ravel(), overwrite_b=True)[0]
            power[ramped] = solved.reshape(len(ramped), -1)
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
        segment_side, reserve_side = right_side[: len(cells)], right_side[len(cells) :]
        is_plain = layout.has_plain_cells
        force = layout.sum_segments(segment_side if is_plain else self._segment_share * segment_side)
        if not is_plain:  # it sums to zero in each cell, but for rounding
            exchange = self._segment_give * (segment_side - force.ravel()[cells])
        force.ravel()[layout.reserve_cells] -= self.displaced * reserve_side
        segments = power = self._solve_power(force).ravel()
        if not is_plain:
            segments = exchange + self._segment_share * (power - layout.sum_segments(exchange).ravel())[cells]
        reserve = self.reserve_give * reserve_side - self.displaced * power[layout.reserve_cells]
        return np.concatenate([segments, reserve])

    def energy_term(self) -> Floats:
        """[limited offer, period]: an energy limit takes its outer product from the offer's inverse."""
        return np.asarray(self._response / np.sqrt(self._energy_give + self._total_response))
