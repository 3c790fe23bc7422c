"""The best schedule and the best bound so far, and the call that asks HiGHS for better ones."""

from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.highs.integer import Effort, IntegerAnswer, solve_integer
from marketclear.model.arrays import Flags, Floats
from marketclear.model.progress import Progress
from marketclear.model.watch import Watch
from marketclear.participants.kind import PriceRange, Scope
from marketclear.participants.offers import Offers
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.groups import Groups
from marketclear.uc.market import Market
from marketclear.uc.programme import Programme
from marketclear.uc.search.dispatch import Schedule, dispatch, feasible_commitment

_ROUNDING = 1e-13  # of a cost; of two schedules that tie, the first stays


class Found(NamedTuple):
    on: Flags | None
    bound: float  # on all schedules in the scope searched; infinite if there is none
    iterations: int


class Incumbent:
    def __init__(self, market: Market, dual: Evaluation, gap: float, watch: Watch) -> None:
        self.market, self.dual, self.gap, self.watch = market, dual, gap, watch
        self.schedule: Schedule | None = None
        self.lower_bound = dual.value
        self._known: list[Floats] = []
        self._commitments_tried = 0

    @property
    def cost(self) -> float:
        return self.schedule.cost if self.schedule else inf

    @property
    def allowance(self) -> float:
        """The gap sought, in $."""
        return self.gap * self.market.size_of(self.cost if self.schedule else self.dual.value)

    @property
    def room(self) -> float:
        """The same within the range that a search can steer by."""
        return float(np.clip(self.gap, 2e-4, 5e-3)) * self.market.size_of(self.dual.value)

    @property
    def target(self) -> float:
        """A bound that would prove it."""
        return self.cost - 0.999 * self.allowance

    @property
    def knowledge(self) -> tuple[int, int]:
        """It changes whenever the searched model would become more exact."""
        return len(self.dual.rows), len(self._known) * self.market.is_curved

    def raise_bound(self, bound: float) -> None:
        self.lower_bound = max(self.lower_bound, min(bound, self.cost))
        self._report(self.cost, self.lower_bound)

    def within(self, gap: float) -> bool:
        return (
            self.schedule is not None and self.market.relative(self.cost - self.lower_bound, self.cost) <= gap
        )

    def offer(self, schedule: Schedule | None) -> None:
        self._commitments_tried += 1
        if schedule:
            self.dual = self.dual.on_rows(self.dual.rows.joined(schedule.point.rows))
        if schedule and schedule.cost + _ROUNDING * abs(schedule.cost) < self.cost:
            self.schedule = schedule
        self._report(self.cost, self.lower_bound)

    def offer_commitment(self, on: Flags | None) -> Schedule | None:
        """Dispatches it, keeps it if it is the best so far, and returns its schedule."""
        if on is None:
            return None
        known = self.schedule and np.array_equal(on, self.schedule.on)
        with self.watch.overtime():
            schedule = self.schedule if known else dispatch(self.market, on, self.dual, self.watch)
        self.offer(schedule)
        return schedule

    def offer_counts(self, groups: Groups, running: Floats) -> Schedule | None:
        """The same for how many of each group are on."""
        assert self.schedule is not None
        market, prices = self.market, self.dual.node_prices
        on = groups.spread(running, market, prices, self.schedule.on)
        return self.offer_commitment(feasible_commitment(market, on, prices))

    def cost_exactly(self, schedule: Schedule | None) -> bool:
        """Makes the searched model's cost of `schedule` exact. False if it already was."""
        if not schedule or any(np.array_equal(schedule.quantity, known) for known in self._known):
            return False
        self._known.append(schedule.quantity)
        return True

    def search_all(self, scope: Scope, effort: Effort, outside: float = -inf) -> Found:
        """The best commitment that HiGHS finds in `scope`, with a bound. Rows that it breaks are added.

        `outside` bounds the cost of all other schedules, for the progress display.
        """
        market, programme = self.market, self.programme_of(scope)
        model, _ = programme.reduce()
        start = programme.values_for(self.schedule.on)[model.columns] if self.schedule else None

        def report(cost: float, bound: float) -> None:
            self._report(min(cost, self.cost), max(min(bound, outside), self.lower_bound))

        answer = solve_integer(model, market.price_scale, effort, self.watch, start, report)
        if answer.values is None:
            return Found(None, answer.bound, answer.iterations)
        mix = programme.read(model.expand(answer.values))
        delivered = market.delivered(
            market.design_of_member, mix.quantity, np.ones(len(mix.costs)), mix.taken
        )
        self.dual = self.dual.on_rows(market.rows_for(self.dual.rows, delivered))
        return Found(mix.running > 0.5, answer.bound, answer.iterations)

    def programme_of(self, scope: Scope, groups: Groups | None = None) -> Programme:
        market = self.market
        return Programme.of_members(
            market, self.dual.rows, scope, self._known, *market.offers.all_open(), groups
        )

    def programme_near(self, scope: Scope, taken: Floats, groups: Groups | None = None) -> Programme:
        """The model of a `scope`, in which offers far from the margin stay as they are `taken`."""
        market, prices = self.market, self.dual.node_prices
        spread = np.abs(prices) + market.price_scale
        decided, cells = market.offers.decide(PriceRange(prices - spread, prices + spread, prices))
        is_open = decided != taken
        is_open[cells] = True
        return Programme.of_members(
            market, self.dual.rows, scope, self._known, *Offers.open_only(taken, is_open), groups
        )

    def search_near(self, on: Flags, taken: Floats, scope: Scope, effort: Effort, windows: int) -> Found:
        """The same from the commitment `on`, with no bound. Changes nothing, so several may run at once.

        Several `windows` are searched one by one.
        """
        market, programme = self.market, self.programme_near(scope, taken)
        model, _ = programme.reduce()
        start = programme.values_for(on)[model.columns]
        parts = [np.arange(len(start))]
        if windows > 1:
            parts, effort = (
                [part for part in model.separate_columns() if model.integer[part].any()],
                effort._replace(gap=effort.gap / windows, good_enough=-inf),
            )
        values, answers = np.nan_to_num(start), list[IntegerAnswer]()
        for part in parts:
            if self.watch.expired():
                break
            own = model.part(part) if windows > 1 else model
            answers.append(solve_integer(own, market.price_scale, effort, self.watch, start[part]))
            values[part] = values[part] if answers[-1].values is None else answers[-1].values
        iterations = max((answer.iterations for answer in answers), default=0)
        if all(answer.values is None for answer in answers):
            return Found(None, -inf, iterations)
        return Found(programme.read(model.expand(values)).running > 0.5, -inf, iterations)

    def _report(self, cost: float, bound: float) -> None:
        gap = self.market.relative(cost - bound, cost) if cost < inf else None
        self.watch.report(Progress("schedule", self._commitments_tried, gap))
