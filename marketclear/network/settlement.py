"""Who pays and is paid what, at the nodal prices. Amounts are MWh or $ over the horizon."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.summation import stable_sum
from marketclear.network.costs import hourly_costs
from marketclear.network.offers import dispatchable_demand
from marketclear.network.outcome import Outcome


class Sales(NamedTuple):
    energy: Floats
    cost: Floats
    revenue: Floats


class Purchases(NamedTuple):
    energy: Floats
    unserved: Floats
    value: Floats  # of the accepted bids
    payment: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Books:
    suppliers: Sales
    contracts: Sales  # revenue is the seller's less what the buyer pays
    consumers: Purchases
    shunt_energy: float
    shunt_payment: float
    reserve_payment: float
    congestion_rent: float


def contract_output(case: NetworkCase, outcome: Outcome) -> Floats:
    return case.contracts.schedule + outcome.increment - outcome.decrement


def settle(case: NetworkCase, outcome: Outcome) -> Books:
    suppliers, consumers, contracts, price = case.suppliers, case.consumers, case.contracts, outcome.price
    hours = case.period_hours

    def totals(*hourly: Floats) -> list[Floats]:
        return [hours * np.ascontiguousarray(amounts).sum(axis=1) for amounts in hourly]

    earned = price[suppliers.bus] * outcome.power + outcome.reserve_price * outcome.reserve
    output = contract_output(case, outcome)
    adjustment = contracts.increment_price * outcome.increment - contracts.decrement_price * outcome.decrement
    net_sales = price[contracts.seller_bus] * output - price[contracts.buyer_bus] * contracts.schedule
    served = consumers.demand - outcome.unserved
    value = consumers.price * (dispatchable_demand(case) - outcome.unserved)
    spread = price[case.lines.to_bus] - price[case.lines.from_bus]
    return Books(
        suppliers=Sales(
            *totals(outcome.power, hourly_costs(suppliers, outcome.power, outcome.reserve), earned)
        ),
        contracts=Sales(*totals(output, adjustment, net_sales)),
        consumers=Purchases(*totals(served, outcome.unserved, value, price[consumers.bus] * served)),
        shunt_energy=hours * case.periods * stable_sum(case.shunt),
        shunt_payment=hours * stable_sum(price * case.shunt[:, None]),
        reserve_payment=hours * stable_sum(outcome.reserve_price * case.reserve),
        congestion_rent=hours * stable_sum(outcome.flow * spread),
    )
