"""The limits of a network before and after outages, as rows in the injections, and which of them are broken.

Injections are net MW by [bus, period]. They include what links and loop ties move, and an island's
reference bus takes up any imbalance. An outage is an index into the case's contingencies.
"""

from collections.abc import Collection
from copy import copy
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array

from marketclear.grid.contingencies import studied_outages
from marketclear.grid.elements import collect_elements, unless_flat
from marketclear.grid.grid import Grid
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase

if TYPE_CHECKING:
    from marketclear.grid.screen import Screen

NO_OUTAGE = -1
_CACHED_FACTORS = 25_000_000
_ROUNDING = 1e-11  # of a flow: an outage that adds no more is not to blame for it


class Limit(NamedTuple):
    element: int
    outage: int
    sign: int  # 1 for the upper bound of the element's flow, -1 for the lower


class Limits:
    def __init__(self, case: NetworkCase, dc_model: str) -> None:
        self.grid = Grid(case, dc_model)
        elements = collect_elements(self.grid)
        self.element_names, self.outage_names = elements.names, case.contingencies.name
        self.element_line = elements.line  # -1 for an interface
        self.lower, self.upper = elements.lower, elements.upper  # [element, period], before any outage
        self.overload_price = elements.overload_price
        self.emergency = case.emergency_limits
        upper, lower, emergency = map(unless_flat, (self.upper, self.lower, self.emergency))
        self.tightest = np.minimum(upper.min(axis=1), -lower.max(axis=1))  # by element, in any period
        self._tightest_after = emergency.min(axis=1)
        self.element_weights = elements.weights  # [element, line]
        studied, warnings = studied_outages(self.grid)
        self.warnings = tuple(warnings)
        self._outages = np.array(list(studied), dtype=np.int64)
        self._screen: Screen | None = None
        watched = (
            np.flatnonzero(np.isfinite(self.emergency).any(axis=1) & ~self.grid.is_dead) if studied else ()
        )
        if len(watched):
            from marketclear.grid import outages, screen

            self.grid.is_compiled = True
            names = [self.outage_names[outage] for outage in studied]
            self._factors = outages.OutageFactors(self.grid, names, list(studied.values()))
            is_tighter = np.asarray((self.emergency < case.line_limits).any(axis=1))
            self._screen = screen.Screen(self._factors, np.asarray(watched), is_tighter)
        self.is_limited = self.is_secured or bool(np.isfinite(lower).any() or np.isfinite(upper).any())
        self._cached = lru_cache(max(_CACHED_FACTORS // len(case.buses), 1))(self._reading)

    @property
    def is_secured(self) -> bool:
        """Whether any limit holds after an outage."""
        return self._screen is not None

    def during(self, periods: slice) -> "Limits":
        """The same limits over some of the periods. Factors are shared, and `grid.case` stays whole."""
        part = copy(self)
        part.lower, part.upper = self.lower[:, periods], self.upper[:, periods]
        part.emergency = self.emergency[:, periods]
        return part

    def watching(self, lines: Flags) -> "Limits":
        """With the limits after outages of these lines only, which spares the factors of the others."""
        part = copy(self)
        part._screen = self._screen.of(lines) if self._screen else None
        return part

    def with_overload_prices(self, prices: Floats) -> "Limits":
        repriced = copy(self)
        repriced.overload_price = prices
        return repriced

    def names(self, limit: Limit) -> tuple[str, str]:
        """Of the element, and of the outage or else empty."""
        return self.element_names[limit.element], self.outage_names[limit.outage] if limit.outage >= 0 else ""

    @property
    def watched_outages(self) -> list[int]:
        """Those after which limits hold."""
        return self._outages.tolist() if self._screen else []

    def bound(self, limit: Limit) -> Floats:
        """By period, the MW that the element's flow may not pass. A line's lower bound is negative."""
        if limit.outage >= 0:
            return limit.sign * self.emergency[limit.element]
        return (self.upper if limit.sign > 0 else self.lower)[limit.element]

    def flow(self, limit: Limit, injections: Floats) -> Floats:
        """By period, the element's flow after the limit's outage."""
        factors, offset = self._cached(limit.element, limit.outage)
        return factors @ injections + offset

    def row(self, limit: Limit) -> tuple[Floats, Floats]:
        """factors[bus] and bound[period] of: factors @ injections[:, t] - overload[element, t] <= bound[t].
        The bound is infinite in a period without the limit."""
        factors, offset = self._cached(limit.element, limit.outage)
        return limit.sign * factors, limit.sign * (self.bound(limit) - offset)

    def weights(self, elements: Integers, outages: Integers) -> csr_array:
        """[pair, line]: each element's flow after its outage, as a sum of the lines' readings before."""
        weights, after = self.element_weights[elements], np.flatnonzero(outages >= 0)
        if not len(after):
            return weights
        gains = self._factors.of_pairs(elements[after], np.searchsorted(self._outages, outages[after]))
        return weights + eye_array(len(elements), format="csr")[after].T @ gains

    def readings(self, injections: Floats) -> Floats:
        """[element, period], before any outage."""
        return self.element_weights @ self.grid.refined_readings(injections)

    def overloads(self, injections: Floats, tolerance: float = 0.0) -> Floats:
        """[element, period]: the largest excess before or after any outage; 0 if within the tolerance."""
        overloads = np.zeros(self.lower.shape)
        for limit, period, excess in self.broken(injections, None, tolerance):
            overloads[limit.element, period] = excess
        return overloads

    def broken(
        self,
        injections: Floats,
        overload: Floats | None,
        tolerance: float,
        most_per_period: int | None = None,
        known: Collection[tuple[Limit, int]] = (),
    ) -> list[tuple[Limit, int, float]]:
        """Limit, period and MW of excess beyond the overload [element, period], by period and falling excess.

        An element comes once in a period, under its worst limit that is not known. The list is empty
        only if every limit holds to the tolerance, or is known, or repeats one that is.
        """
        if not self.is_limited:
            return []
        most = len(self.lower) if most_per_period is None else most_per_period
        readings = self.readings(injections)
        paid = np.broadcast_to(0.0 if overload is None else overload, readings.shape)
        near = self._near(np.abs(readings).max(axis=1), paid.min(axis=1) + tolerance)
        flows, paid = readings[near], paid[near]
        passed = np.array([(*limit, period) for limit, period in known], dtype=np.int64).reshape(-1, 4)
        passed = passed[np.isin(passed[:, 0], near)]
        above, below = flows - self.upper[near], self.lower[near] - flows
        element, outage, sign, period = passed.T
        for side, chosen in ((above, (sign > 0) & (outage < 0)), (below, (sign < 0) & (outage < 0))):
            side[np.searchsorted(near, element[chosen]), period[chosen]] = -np.inf
        excess = np.maximum(above, below) - paid
        outages, signs = np.full(excess.shape, NO_OUTAGE), np.where(above >= below, 1, -1)
        if self._screen:
            rows = np.flatnonzero(np.isin(near, self._screen.watched))
            allowed, before = self.emergency[near[rows]] + paid[rows], excess[rows]
            least = np.where(before > tolerance, before + _ROUNDING * np.abs(flows[rows]), tolerance)
            after = passed[outage >= 0]
            after[:, 1] = np.searchsorted(self._outages, after[:, 1])
            worst = self._screen.worst(readings, near[rows], allowed, least, after, most)
            found = np.nonzero(worst.outage >= 0)
            at = rows[found[0]], found[1]
            excess[at], signs[at] = worst.excess[found], worst.sign[found]
            outages[at] = self._outages[worst.outage[found]]
        row, period = np.nonzero(excess > tolerance)
        order = np.lexsort((-excess[row, period], period))
        order = order[np.arange(len(order)) - np.searchsorted(period[order], period[order]) < most]
        at = row[order], period[order]
        limits = map(Limit, near[at[0]].tolist(), outages[at].tolist(), signs[at].tolist())
        return list(zip(limits, at[1].tolist(), excess[at].tolist(), strict=True))

    def _near(self, peaks: Floats, leeway: Floats) -> Integers:
        """The few elements that may pass a limit by their leeway, given the largest flow of each."""
        is_near = peaks >= self.tightest + leeway
        if self._screen:
            lines = self._screen.watched
            is_near[lines] |= self._screen.reach(peaks) >= self._tightest_after[lines] + leeway[lines]
        return np.flatnonzero(is_near)

    def _reading(self, element: int, outage: int) -> tuple[Floats, float]:
        weights = self.weights(np.array([element]), np.array([outage]))
        factors = self.grid.shift_factors(weights)[:, 0]
        return factors, float((weights @ self.grid.idle_readings)[0])
