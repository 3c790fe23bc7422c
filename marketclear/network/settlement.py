"""A network clearing in the form that the one settlement takes."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.pool import NetworkSchedule, NodalPrices, StoreSchedule
from marketclear.network.outcome import Outcome
from marketclear.participants.suppliers.costs import hourly_costs


def contract_output(case: NetworkCase, outcome: Outcome) -> Floats:
    return case.contracts.schedule + outcome.increment - outcome.decrement


def network_schedule(case: NetworkCase, outcome: Outcome) -> NetworkSchedule:
    consumers, contracts, stores = case.consumers, case.contracts, case.stores
    served = consumers.demand - consumers.dispatchable + outcome.bought - outcome.shed
    storage = StoreSchedule(outcome.charge, outcome.discharge, outcome.level)
    moved = contract_output(case, outcome), storage.discharge - storage.charge, outcome.sent
    power = np.vstack([outcome.power, served, *moved])
    shed_cost = 0.0 if case.shed_price is None else case.shed_price * outcome.shed
    hourly_cost = [
        hourly_costs(case.suppliers, outcome.power, outcome.reserve),
        shed_cost - consumers.price * outcome.bought,
        contracts.increment_price * outcome.increment - contracts.decrement_price * outcome.decrement,
        stores.charge_cost * storage.charge + stores.discharge_cost * storage.discharge,
        case.links.linear_cost * (np.abs(outcome.sent) + 2.0 * outcome.counterflow),
    ]
    reserve = np.zeros(power.shape)
    reserve[: len(outcome.reserve)] = outcome.reserve
    return NetworkSchedule(
        on=np.ones(power.shape, dtype=bool),
        power=power,
        reserve=reserve,
        fixed_cost=np.zeros(power.shape),  # no rule of this market spreads a no-load cost
        variable_cost=np.vstack(hourly_cost) * case.period_hours,
        shed=outcome.shed,
        spilt=outcome.spilt,
        overload=outcome.overload,
        flow=outcome.flow,
        storage=storage if stores.name else None,
    )


def nodal_prices(outcome: Outcome) -> NodalPrices:
    return NodalPrices(outcome.price, outcome.reserve_price, outcome.limit_prices)
