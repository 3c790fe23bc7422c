"""The best schedule and the best bound so far, and the call that asks HiGHS for better ones."""

from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.model.progress import Progress
from marketclear.uc.compact.formulation import Formulation, Scope
from marketclear.uc.compact.highs import Effort, solve_integer
from marketclear.uc.compact.segments import even_tangents, more_tangents
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.market import Market
from marketclear.uc.search.dispatch import Schedule, dispatch
from marketclear.uc.watch import Watch

_TANGENT_ERROR = 1e-4  # of a unit's cost


class Found(NamedTuple):
    on: Flags | None
    bound: float  # on all schedules in the scope searched; infinite if there is none
    iterations: int


class Incumbent:
    def __init__(self, market: Market, dual: Evaluation, gap: float, watch: Watch) -> None:
        self.market, self.gap, self.watch = market, gap, watch
        self.prices, self.dual_value = dual.prices, dual.value
        self.schedule: Schedule | None = None
        self.lower_bound = dual.value
        self._tangents = even_tangents(market.fleet, _TANGENT_ERROR)
        self._commitments_tried = 0

    @property
    def cost(self) -> float:
        return self.schedule.cost if self.schedule else inf

    @property
    def allowance(self) -> float:
        """The gap sought, in $."""
        return self.gap * self.market.size_of(self.cost if self.schedule else self.dual_value)

    def within(self, gap: float) -> bool:
        return (
            self.schedule is not None and self.market.relative(self.cost - self.lower_bound, self.cost) <= gap
        )

    def offer(self, schedule: Schedule | None) -> None:
        self._commitments_tried += 1
        if schedule and schedule.cost < self.cost:
            self.schedule = schedule
        self._report(self.cost, self.lower_bound)

    def offer_commitment(self, on: Flags | None) -> Schedule | None:
        """Dispatches it, keeps it if it is the best so far, and returns its schedule."""
        if on is None:
            return None
        known = self.schedule and np.array_equal(on, self.schedule.on)
        schedule = self.schedule if known else dispatch(self.market, on, self.prices)
        self.offer(schedule)
        return schedule

    def add_tangents(self, schedule: Schedule | None) -> bool:
        """Makes the searched model's cost of `schedule` exact. False if it already was."""
        before = sum(map(len, self._tangents.values()))
        if schedule:
            self._tangents = more_tangents(self._tangents, self.market.fleet.design_of_unit, schedule.output)
        return sum(map(len, self._tangents.values())) > before

    def search(self, scope: Scope, effort: Effort, outside: float = -inf) -> Found:
        """The best commitment that HiGHS finds in `scope`. Changes nothing, so several may run at once.

        `outside` bounds the cost of all other schedules, for the progress display.
        """
        formulation = Formulation(self.market, scope, self._tangents)
        start = None
        if self.schedule:
            start = (
                formulation.commitment.on.ravel(),
                self.schedule.on[formulation.units].ravel().astype(float),
            )

        def poll(cost: float, bound: float) -> bool:
            self._report(min(cost, self.cost), max(min(bound, outside), self.lower_bound))
            return self.watch.expired()

        effort = effort._replace(seconds=self.watch.seconds_left)
        values, bound, iterations = solve_integer(
            formulation.reduce(), self.market.price_scale, effort, start, poll
        )
        return Found(None if values is None else formulation.read_commitment(values), bound, iterations)

    def _report(self, cost: float, bound: float) -> None:
        gap = self.market.relative(cost - bound, cost) if cost < inf else None
        self.watch.report(Progress("schedule", self._commitments_tried, gap))
