"""What one solve can tell another of a like case. It saves rounds, and leaves the optimum as it is."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.uc.assembly import Assembly
from marketclear.uc.dual.function import Evaluation, Opening, evaluate
from marketclear.uc.search.dispatch import Schedule, feasible_commitment


class WarmStart(NamedTuple):
    """Series are by period. All goes by name, since the other case may list other parties and lines."""

    periods: int
    prices: dict[Hashable, Floats]  # $/MWh by family of rows
    on: dict[str, Flags]  # by party

    def over(self, periods: Integers) -> "WarmStart":
        """For a case in which each period is like the one given."""
        return WarmStart(
            len(periods),
            {name: series[periods] for name, series in self.prices.items()},
            {name: series[periods] for name, series in self.on.items()},
        )


def warm_start_from(assembly: Assembly, point: Evaluation, schedule: Schedule) -> WarmStart:
    market, rows = assembly.market, point.rows
    prices = np.zeros((len(rows.names), rows.periods))
    prices[rows.family, rows.period] = market.setting.per_hour(point.prices)
    return WarmStart(
        rows.periods,
        {assembly.label_of(name): own for name, own in zip(rows.names, prices, strict=True) if own.any()},
        {assembly.names[party]: on for party, on in zip(market.party, schedule.on, strict=True)},
    )


def opening_for(assembly: Assembly, warm: WarmStart) -> Opening:
    """With the limits that had a price, and those prices unless the market's own first guess is better."""
    market = assembly.market
    rows = assembly.with_limits({label: np.flatnonzero(own > 0.0) for label, own in warm.prices.items()})
    none, off = np.zeros(market.periods), np.zeros(market.periods, dtype=bool)
    known = np.array([warm.prices.get(assembly.label_of(name), none) for name in rows.names])
    guesses = market.setting.per_period(known[rows.family, rows.period]), rows.padded(market.first_prices)
    point = max((evaluate(market, market.bidders, rows, each) for each in guesses), key=lambda at: at.value)
    wanted = np.array([warm.on.get(assembly.names[party], off) for party in market.party], dtype=bool)
    on = feasible_commitment(market, wanted.reshape(-1, market.periods), point.node_prices)
    return Opening(rows, point.prices, (market.design_of_member, on))
