"""Who is paid what under one pricing rule."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import fsum
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.pool import Prices
from marketclear.model.summation import stable_sum


class Totals(NamedTuple):
    """The sums by which rules are compared, in $. The fields are the columns of `comparison`."""

    load_payment: float
    supplier_profit: float
    cost_not_recovered: float
    side_payments: float
    lost_opportunity: float


class Outcome(NamedTuple):
    """A settlement without its suppliers: what a comparison keeps of each rule."""

    totals: Totals
    energy_price: Floats
    reserve_price: Floats
    consumer_price: Floats


def join_outcomes(parts: Iterable[Outcome]) -> Outcome:
    """The outcome of markets that follow one another in time."""
    totals, *prices = zip(*parts, strict=True)
    summed = Totals(*(fsum(column) for column in zip(*totals, strict=True)))
    return Outcome(summed, *(np.concatenate(series) for series in prices))


@dataclass(frozen=True, kw_only=True, eq=False)
class Settlement:
    """Amounts are $ by supplier, over all periods."""

    rule: str
    prices: Prices  # uniform, before any adjustment
    supplier_price: Floats  # $/MWh paid for energy, [supplier, period]
    consumer_price: Floats  # $/MWh by period, with adjustments and side payments
    energy: Floats  # MWh
    cost: Floats
    revenue: Floats  # energy at `supplier_price`, and reserve
    side_payment: Floats
    cost_not_recovered: Floats  # at the rule's prices, before any adjustment
    lost_opportunity: Floats  # at `prices`

    @property
    def profit(self) -> Floats:
        return self.revenue + self.side_payment - self.cost

    def totals(self) -> Totals:
        side_payments = stable_sum(self.side_payment)
        return Totals(
            load_payment=stable_sum(self.revenue) + side_payments,
            supplier_profit=stable_sum(self.profit),
            cost_not_recovered=stable_sum(self.cost_not_recovered),
            side_payments=side_payments,
            lost_opportunity=stable_sum(self.lost_opportunity),
        )

    def outcome(self) -> Outcome:
        return Outcome(self.totals(), self.prices.energy, self.prices.reserve, self.consumer_price)
