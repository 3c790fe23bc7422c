"""Phase 2 of Algorithm 4.1 as in the thesis: Algorithms 4.2 and 5.1, then the dispatch."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.errors import NoScheduleError
from marketclear.model.progress import Progress
from marketclear.model.watch import Watch
from marketclear.participants.kind import FREE
from marketclear.participants.units.reach import reach_of
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.market import Market
from marketclear.uc.search.dispatch import Schedule, dispatch
from marketclear.uc.thesis.start import fleet_of

_TOLERANCE = 1e-7  # MW
_MOST_RAISES = 1000
_STEP_GROWTH = 1.02  # or a shortfall of a fraction of a MW would take for ever


class _Range(NamedTuple):
    """What committed units can give, in MW by [sorted unit, period]."""

    least: Floats
    most: Floats


def recover(market: Market, point: Evaluation, reserve_step: float, watch: Watch) -> Schedule:
    """Raises NoScheduleError, with the place, where the heuristics fail. The case may still be feasible."""
    on, raised = _raise_reserve_prices(market, point.node_prices, reserve_step, watch)
    for period in range(market.periods):
        watch.report(Progress("schedule", period + 1))
        _mend_period(market, on, period, raised)
    schedule = dispatch(market, on, point, watch)
    if schedule is None:
        raise NoScheduleError("its commitment cannot be dispatched within the ramp limits")
    return schedule


def _raise_reserve_prices(market: Market, prices: Floats, step: float, watch: Watch) -> tuple[Flags, Floats]:
    """Algorithm 4.2: reserve gets dearer wherever the units that choose to run cannot cover it."""
    step = market.setting.per_period(step) / market.setting.megawatt
    for _ in range(_MOST_RAISES):
        on = market.respond(market.bidders, prices).on[market.design_of_member]
        short = np.outer([0.0, 1.0], np.maximum(_shortfall(market, _range(market, on)), 0.0))
        short *= market.setting.reserve > 0.0
        if short.max() <= _TOLERANCE or watch.expired():
            break
        prices, step = prices + step * short, step * _STEP_GROWTH
    return on, prices


def _mend_period(market: Market, on: Flags, period: int, prices: Floats) -> None:
    """Algorithm 5.1: drops the dearest units while there is too much, then adds the cheapest."""
    fleet, designs, span = fleet_of(market), market.design_of_member, _range(market, on)
    if max(_excess(market, span)[period], _shortfall(market, span)[period]) <= _TOLERANCE:
        return
    was_on = on[:, period].copy()
    switched, able = _switched(market, on, period, prices)
    other = _range(market, switched)
    running = np.where(was_on[:, None], on, switched)
    at_minimum = fleet.cost_in(fleet.stage_at(designs, period), np.zeros(len(on)))
    order = np.argsort(at_minimum + fleet.start_cost(designs, running)[:, period], kind="stable")

    def switch(unit: int) -> None:
        on[unit], span.least[unit], span.most[unit] = switched[unit], other.least[unit], other.most[unit]

    for unit in order[(able & was_on)[order]][::-1]:
        if _excess(market, span)[period] > _TOLERANCE:
            switch(unit)
    for unit in order[(able & ~was_on)[order]]:
        fits = _excess(market, span)[period] + other.least[unit, period] <= _TOLERANCE
        if fits and _shortfall(market, span)[period] > _TOLERANCE:
            switch(unit)
    for missing, word in ((_excess(market, span), "in excess"), (_shortfall(market, span), "short")):
        if missing[period] > _TOLERANCE:
            raise NoScheduleError(
                f"it leaves period {period + 1} {missing[period] / market.setting.megawatt:g} MW {word}"
            )


def _switched(market: Market, on: Flags, period: int, prices: Floats) -> tuple[Flags, Flags]:
    """Each unit's best commitment with its past kept and this period reversed, and whether it has one."""
    required = market.bidders.required[market.design_of_member]
    free = required[:, period] == FREE
    required[:, :period], required[:, period] = on[:, :period], ~on[:, period]
    answer = market.respond(market.committed(on)._replace(required=required), prices)
    able = free & np.isfinite(answer.profit)
    return np.where(able[:, None], answer.on, on), able


def _range(market: Market, on: Flags) -> _Range:
    reach = reach_of(fleet_of(market), on)
    minimum = fleet_of(market).by_period(market.design_of_member)["p_min"] * on
    return _Range(minimum + reach.least, minimum + reach.most)


def _excess(market: Market, span: _Range) -> Floats:
    return (
        span.least.sum(axis=0)
        + market.offers.lower.sum(axis=0)
        - market.setting.megawatt * market.setting.demand
    )


def _shortfall(market: Market, span: _Range) -> Floats:
    """The capacity that is missing for demand and reserve together."""
    output = np.maximum(
        market.setting.megawatt * market.setting.demand - market.offers.upper.sum(axis=0),
        span.least.sum(axis=0),
    )
    return output + market.setting.megawatt * market.setting.reserve - span.most.sum(axis=0)
