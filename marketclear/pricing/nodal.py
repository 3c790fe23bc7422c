"""A unit commitment on a network as the pricing rules see it, and what the network itself could gain."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from marketclear.grid.limits import NO_OUTAGE, Limits
from marketclear.model.arrays import Floats
from marketclear.model.awards import Awards
from marketclear.model.parties import Parties, overload_cost
from marketclear.model.pool import LimitPrices, NetworkPool, NodalPrices, Prices
from marketclear.model.settlement import Settlement
from marketclear.model.summation import stable_sum
from marketclear.model.uc import UcCase
from marketclear.pricing.rules import settle


class PricedLimits(NamedTuple):
    prices: LimitPrices
    bound: Floats  # MW, by entry


class NodalPool:
    def __init__(self, case: UcCase, limits: Limits, solved: NetworkPool) -> None:
        """`limits` is that of the whole case, in its own order."""
        self.limits, self.parties, self.network_schedule = limits, Parties(case), solved.network_schedule
        self.schedule = self.parties.place(self.network_schedule)
        self.dual_prices, self.best_profit = solved.dual_prices, solved.best_profit
        self.marginal_prices, self.relaxed_prices = solved.marginal_prices, solved.relaxed_prices
        self.incremental_prices = solved.incremental_prices

    def settle(self, rule: str) -> Settlement:
        settlement = settle(self, rule)
        assert settlement.nodal is not None
        lost = self._system_lost_opportunity(settlement.prices)
        return replace(settlement, nodal=replace(settlement.nodal, system_lost_opportunity=lost))

    def _system_lost_opportunity(self, prices: Prices) -> float:
        """At prices that are optimal for some dual, the network earns most by filling each priced limit,
        and gains nothing by an overload or by spilling."""
        network, schedule = self.parties.network, self.network_schedule
        (element, outage, period, price), bound = priced_limits(self.limits, prices)
        pairs, pair = np.unique([element, outage], axis=1, return_inverse=True)
        flow = (self.limits.weights(*pairs) @ schedule.flow)[pair.ravel(), period]
        hourly = stable_sum(price * (bound - flow))
        if network.surplus_price is not None:
            hourly += stable_sum(np.maximum(prices.energy + network.surplus_price, 0.0) * schedule.spilt)
        if schedule.awards is not None:
            hourly += _lost_by_the_buyer(schedule.awards, prices.requirements)
        return hourly * network.period_hours + stable_sum(overload_cost(network, schedule))


def _lost_by_the_buyer(awards: Awards, shadow_prices: Floats | None) -> float:
    """$/h that reserve products cost beyond each requirement at the lower of its two prices."""
    reserves = awards.reserves
    least = reserves.requirement * np.minimum(
        0.0 if shadow_prices is None else shadow_prices, reserves.shortfall_price
    )
    return stable_sum(awards.revenues(shadow_prices)) + stable_sum(awards.shortfall_cost - least)


def priced_limits(limits: Limits, prices: Prices) -> PricedLimits:
    """The limits on MW that have a price, with their bounds."""
    grid = limits.grid
    element, outage, period, price = _with_tie_loops(limits, prices)
    bound = np.where(price > 0, limits.upper[element, period], limits.lower[element, period])
    for chosen, ratings in (
        (outage != NO_OUTAGE, limits.emergency),
        (np.isin(element, grid.loop_ties), grid.case.line_limits),
    ):
        bound[chosen] = np.sign(price[chosen]) * ratings[element[chosen], period[chosen]]
    carries = np.append(~grid.is_dead, True)[limits.element_line[element]]
    kept = (price != 0.0) & np.isfinite(bound) & carries
    return PricedLimits(LimitPrices(element[kept], outage[kept], period[kept], price[kept]), bound[kept])


def _with_tie_loops(limits: Limits, prices: Prices) -> LimitPrices:
    """Which tie closes a loop depends on the order of the lines, so each is priced by its ends."""
    grid, nothing = limits.grid, np.zeros(0, dtype=np.int64)
    given = (
        prices.limits
        if isinstance(prices, NodalPrices)
        else LimitPrices(nothing, nothing, nothing, np.zeros(0))
    )
    ties = grid.looped_ties
    rise = -(grid.incidence[ties] @ prices.energy)
    tie, period = np.nonzero(rise)
    added = ties[tie], np.full(len(tie), NO_OUTAGE), period, rise[tie, period]
    others = ~np.isin(given.element, ties)
    return LimitPrices._make(np.append(old[others], new) for old, new in zip(given, added, strict=True))
