"""The summary and tables of a network clearing. Rows go by period, then in the order of the case."""

import numpy as np

from marketclear.grid.limits import Limits
from marketclear.model.arrays import Flags
from marketclear.model.network import NetworkCase
from marketclear.model.result import Summary, Table
from marketclear.model.wording import first_few
from marketclear.network.outcome import Outcome
from marketclear.network.settlement import nodal_prices
from marketclear.report.grid_tables import flows_table, grid_tables
from marketclear.report.nodal_books import NodalAccounts
from marketclear.report.nodal_tables import (
    by_period,
    nodal_prices_table,
    nodal_schedule_table,
    storage_tables,
    surplus_column,
)
from marketclear.report.reserve_tables import reserve_tables

_DUST = 5e-7  # MW; less than a table can show
_MOST_NAMED = 5


def network_tables(
    case: NetworkCase, outcome: Outcome, accounts: NodalAccounts, dc_model: str
) -> dict[str, Table]:
    prices = nodal_prices_table(case, accounts.settlement.prices, outcome.system_price)
    tables = {
        "prices": prices | {"angle": by_period(outcome.angle)} | surplus_column(case, accounts.schedule),
        "schedule": nodal_schedule_table(
            accounts.parties, accounts.schedule, accounts.settlement.supplier_price
        ),
        "flows": flows_table(case, outcome.flow, outcome.shadow_price),
        "profits": accounts.profits(),
        "payments": accounts.payments(),
    } | storage_tables(case, accounts.schedule)
    tables |= reserve_tables(accounts.schedule.awards, accounts.parties.names, outcome.requirement_prices)
    if case.links.loss_fraction.any():
        counterflow = np.zeros(accounts.schedule.power.shape)
        counterflow[accounts.parties.rows["link"]] = outcome.counterflow
        tables["schedule"]["counterflow"] = by_period(counterflow)
    if case.is_plain:
        return tables
    return tables | grid_tables(Limits(case, dc_model), outcome.flow, nodal_prices(outcome), outcome.overload)


def counterflow_warnings(case: NetworkCase, outcome: Outcome) -> list[str]:
    is_used = outcome.counterflow > _DUST
    if not is_used.any():
        return []
    return [
        f"links send both ways at once, to lose power, in {_when_and_who(case.links.name, is_used)}."
        " No real link can, and `clear uc` forbids it"
    ]


def overlap_warnings(case: NetworkCase, outcome: Outcome) -> list[str]:
    is_used = (np.minimum(outcome.charge, outcome.discharge) > _DUST) & ~case.stores.simultaneous[:, None]
    if not is_used.any():
        return []
    return [
        f"stores charge and discharge at once in {_when_and_who(case.stores.name, is_used)}."
        " `clear uc` forbids it; if it is meant, set `simultaneous`"
    ]


def _when_and_who(names: tuple[str, ...], where: Flags) -> str:
    named = sorted(names[row] for row in np.flatnonzero(where.any(axis=1)))
    periods = [str(period + 1) for period in np.flatnonzero(where.any(axis=0))]
    return (
        f"period{'s' * (len(periods) > 1)} {first_few(periods, _MOST_NAMED)}: {first_few(named, _MOST_NAMED)}"
    )


def network_summary(case: NetworkCase, accounts: NodalAccounts) -> Summary:
    head: Summary = {"kind": case.kind, "name": case.name, "status": "optimal", "cost": accounts.cost}
    return head | accounts.payment_summary() | accounts.penalty_summary()
