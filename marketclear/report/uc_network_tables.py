"""The tables of a unit commitment that has a network. One that names no bus has none of the grid."""

from collections.abc import Mapping

import numpy as np

from marketclear.grid.limits import Limits
from marketclear.model.arrays import Floats, Integers
from marketclear.model.pool import NodalPrices, Prices
from marketclear.model.records import name_order
from marketclear.model.result import Summary, Table
from marketclear.model.settlement import Outcome, Settlement
from marketclear.pricing.nodal import NodalPool, priced_limits
from marketclear.pricing.settlement import congestion_rent
from marketclear.report.columns import name_column
from marketclear.report.grid_tables import grid_tables
from marketclear.report.nodal_books import NodalAccounts
from marketclear.report.nodal_tables import (
    by_period,
    nodal_prices_table,
    nodal_schedule_table,
    storage_tables,
    surplus_column,
)
from marketclear.report.pool_tables import comparison_tables, payment_summary, prices_table
from marketclear.report.reserve_tables import reserve_tables, reserves_table, rule_reserves_table

_DUST = 5e-7  # less than a table can show


def priced_tables(limits: Limits, prices: Prices) -> dict[str, Table]:
    """Without a schedule, limits have prices but no flows."""
    tables = {"prices": _prices(limits, prices, prices.energy)}
    if limits.grid.case.reserves.name:
        tables["reserves"] = reserves_table(limits.grid.case.reserves, prices.requirements)
    if not limits.grid.case.has_buses:
        return tables
    (element, outage, period, price), bound = priced_limits(limits, prices)
    rows = np.lexsort((outage, element, period))
    rows = rows[np.abs(price[rows]) > _DUST]
    unknown = np.full(len(rows), np.nan)
    tables["limits"] = {
        "period": period[rows] + 1,
        "limit": name_column(limits.element_names)[element[rows]],
        "outage": name_column((*limits.outage_names, ""))[outage[rows]],
        "flow": unknown,
        "bound": bound[rows],
        "shadow_price": np.abs(price[rows]),
        "overload": unknown,
    }
    return tables


def settled_tables(pool: NodalPool, settlement: Settlement) -> dict[str, Table]:
    case, schedule, prices = pool.parties.network, pool.network_schedule, settlement.prices
    accounts = NodalAccounts(pool.parties, schedule, settlement)
    assert settlement.nodal is not None
    lost, buys = settlement.lost_opportunity, settlement.nodal.buys
    lost_by_payers = np.append(lost[buys], np.zeros(len(settlement.nodal.charges)))
    tables = {
        "prices": _prices(pool.limits, prices, settlement.consumer_price) | surplus_column(case, schedule),
        "schedule": nodal_schedule_table(pool.parties, schedule, settlement.supplier_price)
        | {"on": by_period(pool.schedule.on).astype(np.int64)},
        "profits": accounts.profits() | {"lost_opportunity": lost[~buys]},
        "payments": accounts.payments() | {"lost_opportunity": lost_by_payers},
    } | storage_tables(case, schedule)
    tables |= reserve_tables(schedule.awards, pool.parties.names, prices.requirements)
    if not case.has_buses:
        return tables
    assert isinstance(prices, NodalPrices) or len(case.buses) == 1
    priced = NodalPrices(prices.energy, prices.reserve, priced_limits(pool.limits, prices).prices)
    return tables | grid_tables(pool.limits, schedule.flow, priced, schedule.overload)


def settled_summary(pool: NodalPool, settlement: Settlement) -> Summary:
    assert settlement.nodal is not None
    accounts = NodalAccounts(pool.parties, pool.network_schedule, settlement)
    return (
        payment_summary(settlement.rule, settlement.totals())
        | {"system_lost_opportunity": settlement.nodal.system_lost_opportunity}
        | accounts.payment_summary()
        | accounts.penalty_summary()
    )


def nodal_comparison_tables(pool: NodalPool, outcomes: Mapping[str, Outcome]) -> dict[str, Table]:
    """`rule_prices` has a row for each rule, period and bus."""
    case, places, flat = pool.parties.network, pool.schedule.places, {}
    assert places is not None
    for rule, (totals, energy, reserve, consumer, _) in outcomes.items():
        flat[rule] = Outcome(
            totals, by_period(energy), np.repeat(reserve, len(case.buses)), by_period(consumer)
        )
    tables = comparison_tables(flat)
    rents = [
        congestion_rent(places, outcome.energy_price, case.period_hours) for outcome in outcomes.values()
    ]
    tables["comparison"]["congestion_rent"] = np.array(rents)
    if case.reserves.name:
        by_rule = {rule: outcome.requirement_prices for rule, outcome in outcomes.items()}
        tables["rule_reserves"] = rule_reserves_table(case.reserves, by_rule)
    if case.has_buses:
        tables["rule_prices"] |= {
            "period": np.tile(np.repeat(np.arange(1, case.periods + 1), len(case.buses)), len(outcomes)),
            "bus": np.tile(name_column(case.buses), case.periods * len(outcomes)),
        }
    return tables


def _prices(limits: Limits, prices: Prices, consumer_price: Floats) -> Table:
    if not limits.grid.case.has_buses:
        return prices_table(Prices(prices.energy[0], prices.reserve), consumer_price[0])
    table = nodal_prices_table(limits.grid.case, prices, prices.energy[_reference_buses(limits)])
    return table | {"consumer_price": by_period(consumer_price)}


def _reference_buses(limits: Limits) -> Integers:
    """By bus, that of its island: the one that the case marks, or else the first by name."""
    case, island = limits.grid.case, limits.grid.island
    order = name_order(case).buses
    order = order[np.argsort(np.isnan(case.reference_angle_degrees[order]), kind="stable")]
    return order[np.unique(island[order], return_index=True)[1]][island]
