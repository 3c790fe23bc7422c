"""The table `rights`, and its sums in the summary."""

from dataclasses import replace

from marketclear.model.network import NetworkCase
from marketclear.model.result import Result, Table
from marketclear.model.settlement import Settlement
from marketclear.model.summation import stable_sum
from marketclear.pricing.rights import settle_rights
from marketclear.report.columns import name_column


def with_rights(result: Result, network: NetworkCase | None, settlement: Settlement) -> Result:
    if network is None or not network.rights.name:
        return result
    assert settlement.nodal is not None
    due, paid = settle_rights(
        network.rights, settlement.prices.energy, network.period_hours, settlement.nodal.congestion_rent
    )
    sums = {"rights_due": stable_sum(due), "rights_shortfall": stable_sum(due - paid)}
    table: Table = {"right": name_column(network.rights.name), "due": due, "paid": paid}
    return replace(result, summary=result.summary | sums, details=result.details | {"rights": table})
