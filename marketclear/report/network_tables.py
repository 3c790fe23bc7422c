"""The summary and tables of a network clearing. Rows go by period, then in the order of the case."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.result import Summary, Table
from marketclear.network.outcome import Outcome
from marketclear.network.settlement import contract_output
from marketclear.report.columns import name_column
from marketclear.report.grid_tables import flows_table
from marketclear.report.nodal_books import NodalAccounts


def network_tables(case: NetworkCase, outcome: Outcome, accounts: NodalAccounts) -> dict[str, Table]:
    return {
        "prices": _prices(case, outcome),
        "schedule": _schedule(case, outcome),
        "flows": flows_table(case, outcome.flow, outcome.shadow_price),
        "profits": accounts.profits(),
        "payments": accounts.payments(),
    }


def network_summary(case: NetworkCase, accounts: NodalAccounts) -> Summary:
    head: Summary = {"kind": case.kind, "name": case.name, "status": "optimal", "cost": accounts.cost}
    return head | accounts.payment_summary() | accounts.penalty_summary()


def _periods(case: NetworkCase, records: int) -> NDArray[Any]:
    return np.repeat(np.arange(1, case.periods + 1), records)


def _by_period(*series: Floats) -> Floats:
    return np.vstack(series).T.ravel()


def _prices(case: NetworkCase, outcome: Outcome) -> Table:
    return {
        "period": _periods(case, len(case.buses)),
        "energy_price": _by_period(outcome.price),
        "bus": np.tile(name_column(case.buses), case.periods),
        "system_part": _by_period(outcome.system_price),
        "congestion_part": _by_period(outcome.price - outcome.system_price),
        "reserve_price": np.repeat(outcome.reserve_price, len(case.buses)),
        "angle": _by_period(outcome.angle),
    }


def _schedule(case: NetworkCase, outcome: Outcome) -> Table:
    suppliers, consumers, contracts = case.suppliers, case.consumers, case.contracts
    names = suppliers.name + consumers.name + contracts.name
    counts = len(suppliers.name), len(consumers.name), len(contracts.name)
    buses = np.concatenate([suppliers.bus, consumers.bus, contracts.seller_bus])
    no_suppliers, no_consumers, no_contracts = (np.zeros((count, case.periods)) for count in counts)
    return {
        "period": _periods(case, len(names)),
        "unit": np.tile(name_column(names), case.periods),
        "power": _by_period(
            outcome.power, consumers.demand - outcome.unserved, contract_output(case, outcome)
        ),
        "type": np.tile(np.repeat(name_column(["supplier", "consumer", "contract"]), counts), case.periods),
        "bus": np.tile(name_column(case.buses)[buses], case.periods),
        "reserve": _by_period(outcome.reserve, no_consumers, no_contracts),
        "price": _by_period(outcome.price[buses]),
        "increment": _by_period(no_suppliers, no_consumers, outcome.increment),
        "decrement": _by_period(no_suppliers, no_consumers, outcome.decrement),
    }
