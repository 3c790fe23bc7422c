"""A network clearing in the form that the one settlement takes."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.pool import NetworkSchedule, Prices
from marketclear.network.costs import hourly_costs
from marketclear.network.offers import dispatchable_demand
from marketclear.network.outcome import Outcome


def contract_output(case: NetworkCase, outcome: Outcome) -> Floats:
    return case.contracts.schedule + outcome.increment - outcome.decrement


def network_schedule(case: NetworkCase, outcome: Outcome) -> NetworkSchedule:
    consumers, contracts = case.consumers, case.contracts
    power = np.vstack([outcome.power, consumers.demand - outcome.unserved, contract_output(case, outcome)])
    hourly_cost = [
        hourly_costs(case.suppliers, outcome.power, outcome.reserve),
        -consumers.price * (dispatchable_demand(case) - outcome.unserved),
        contracts.increment_price * outcome.increment - contracts.decrement_price * outcome.decrement,
    ]
    reserve = np.zeros(power.shape)
    reserve[: len(outcome.reserve)] = outcome.reserve
    return NetworkSchedule(
        on=np.ones(power.shape, dtype=bool),
        power=power,
        reserve=reserve,
        fixed_cost=np.zeros(power.shape),  # no rule of this market spreads a no-load cost
        variable_cost=np.vstack(hourly_cost) * case.period_hours,
        shed=np.zeros(consumers.demand.shape),
        spilt=np.zeros(outcome.price.shape),
        overload=np.zeros((len(case.overload_prices), case.periods)),
        flow=outcome.flow,
    )


def nodal_prices(outcome: Outcome) -> Prices:
    return Prices(outcome.price, outcome.reserve_price)
