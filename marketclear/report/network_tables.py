"""The summary and tables of a network clearing. Rows go by period, then in the order of the case."""

from marketclear.model.network import NetworkCase
from marketclear.model.result import Summary, Table
from marketclear.network.outcome import Outcome
from marketclear.report.grid_tables import flows_table
from marketclear.report.nodal_books import NodalAccounts
from marketclear.report.nodal_tables import (
    by_period,
    nodal_prices_table,
    nodal_schedule_table,
    surplus_column,
)


def network_tables(case: NetworkCase, outcome: Outcome, accounts: NodalAccounts) -> dict[str, Table]:
    prices = nodal_prices_table(case, accounts.settlement.prices, outcome.system_price)
    return {
        "prices": prices | {"angle": by_period(outcome.angle)} | surplus_column(case, accounts.schedule),
        "schedule": nodal_schedule_table(
            accounts.parties, accounts.schedule, accounts.settlement.supplier_price
        ),
        "flows": flows_table(case, outcome.flow, outcome.shadow_price),
        "profits": accounts.profits(),
        "payments": accounts.payments(),
    }


def network_summary(case: NetworkCase, accounts: NodalAccounts) -> Summary:
    head: Summary = {"kind": case.kind, "name": case.name, "status": "optimal", "cost": accounts.cost}
    return head | accounts.payment_summary() | accounts.penalty_summary()
