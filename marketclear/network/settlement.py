"""A network clearing in the form that the one settlement takes."""

from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.awards import Awards
from marketclear.model.network import NetworkCase
from marketclear.model.parties import Parties
from marketclear.model.pool import NetworkSchedule, NodalPrices, StoreSchedule
from marketclear.network.outcome import Outcome
from marketclear.network.products import offered_awards
from marketclear.participants.suppliers.costs import hourly_costs


def contract_output(case: NetworkCase, outcome: Outcome) -> Floats:
    return case.contracts.schedule + outcome.increment - outcome.decrement


def awards_of(case: NetworkCase, held: Floats) -> Awards:
    """From the MW of the suppliers and then the stores, by [holder, product, period]."""
    offered = offered_awards(case)
    return replace(Parties(case).no_awards(), megawatts=held[offered.holder, offered.product])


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
    cost, awards = np.vstack(hourly_cost), None
    if case.reserves.name:
        awards = awards_of(case, np.concatenate([outcome.supplier_awards, outcome.store_awards]))
        cost += awards.by_party(awards.offer_price * awards.megawatts, len(cost))
    return NetworkSchedule(
        on=np.ones(power.shape, dtype=bool),
        power=power,
        reserve=reserve,
        fixed_cost=np.zeros(power.shape),  # no rule of this market spreads a no-load cost
        variable_cost=cost * case.period_hours,
        shed=outcome.shed,
        spilt=outcome.spilt,
        overload=outcome.overload,
        flow=outcome.flow,
        storage=storage if stores.name else None,
        awards=awards,
    )


def nodal_prices(outcome: Outcome) -> NodalPrices:
    required = outcome.requirement_prices if len(outcome.requirement_prices) else None
    return NodalPrices(outcome.price, outcome.reserve_price, outcome.limit_prices, required)
