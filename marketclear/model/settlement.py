"""Who is paid what under one pricing rule."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import fsum
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats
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
    requirement_prices: Floats | None = None  # of reserve products


def join_outcomes(parts: Iterable[Outcome]) -> Outcome:
    """The outcome of markets without reserve products that follow one another in time."""
    totals, *prices, _ = zip(*parts, strict=True)
    summed = Totals(*(fsum(column) for column in zip(*totals, strict=True)))
    return Outcome(summed, *(np.concatenate(series) for series in prices))


class Charge(NamedTuple):
    """What is paid for something that belongs to no party."""

    energy: float  # MWh
    payment: float


@dataclass(frozen=True, kw_only=True, eq=False)
class NodalBooks:
    """What a network adds to a settlement."""

    buys: Flags  # by party: its revenue, negated, is a payment of load
    charges: Mapping[str, Charge]
    congestion_rent: float  # what load pays beyond what the other parties get
    system_lost_opportunity: float = 0.0  # what the network could gain at the prices


@dataclass(frozen=True, kw_only=True, eq=False)
class Settlement:
    """Amounts are $ by party, over all periods."""

    rule: str
    prices: Prices  # uniform, before any adjustment
    supplier_price: Floats  # $/MWh paid for energy at its own bus, [party, period]
    consumer_price: Floats  # `prices.energy` with adjustments and side payments
    energy: Floats  # MWh
    cost: Floats
    revenue: Floats  # energy at `supplier_price`, and reserve
    side_payment: Floats
    cost_not_recovered: Floats  # at the rule's prices, before any adjustment
    lost_opportunity: Floats  # at `prices`
    nodal: NodalBooks | None = None

    @property
    def profit(self) -> Floats:
        return self.revenue + self.side_payment - self.cost

    def totals(self) -> Totals:
        side_payments = stable_sum(self.side_payment)
        lost_opportunity = stable_sum(self.lost_opportunity)
        if self.nodal is None:
            load_payment, profit = stable_sum(self.revenue) + side_payments, self.profit
        else:
            charged = [charge.payment for charge in self.nodal.charges.values()]
            load_payment = stable_sum(np.append(-self.revenue[self.nodal.buys], charged))
            profit = self.profit[~self.nodal.buys]
            lost_opportunity += self.nodal.system_lost_opportunity
        return Totals(
            load_payment=load_payment,
            supplier_profit=stable_sum(profit),
            cost_not_recovered=stable_sum(self.cost_not_recovered),
            side_payments=side_payments,
            lost_opportunity=lost_opportunity,
        )

    def outcome(self) -> Outcome:
        return Outcome(
            self.totals(),
            self.prices.energy,
            self.prices.reserve,
            self.consumer_price,
            self.prices.requirements,
        )
