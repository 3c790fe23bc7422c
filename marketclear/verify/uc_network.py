"""Checks the result of a unit commitment that has a network, or the parties or penalties of one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Flags
from marketclear.model.network import NetworkCase
from marketclear.model.result import Result, Table
from marketclear.model.uc import UcCase
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure, stack
from marketclear.verify.network_grid import Grid
from marketclear.verify.network_limits import CheckedLimits, check_limits
from marketclear.verify.network_parties import (
    Load,
    check_balance,
    check_contracts,
    check_labels,
    check_links,
    check_load,
    check_penalties,
    network_types,
)
from marketclear.verify.network_suppliers import SupplierSchedule
from marketclear.verify.pool_books import check_books, check_comparison
from marketclear.verify.pool_nodal import NodalPricing, NodalSales, Transfers
from marketclear.verify.pool_sales import NODAL_RULES, RULES, UNCOMPENSATED
from marketclear.verify.reserves import check_prices, plain_reserve, read_products
from marketclear.verify.sheet import Sheet, column_of, open_sheet, table_of
from marketclear.verify.stores import check_backing, check_stores
from marketclear.verify.uc_fleet import check_fleet
from marketclear.verify.uc_opportunity import check_nodal_opportunity


def check_uc_network(case: UcCase, network: NetworkCase, result: Result, summary: Sheet) -> None:
    if not network.has_buses:
        result = _with_a_bus(network, result)

    def sheet(table: str, noun: str, names: tuple[str, ...], periods: int | None = case.periods) -> Sheet:
        return open_sheet(result, Audit(summary.breaches, table, noun, names, periods))

    prices = sheet("prices", "bus", network.buses)
    dc_model = summary.choice("dc_model", ("matpower", "series")) if network.has_buses else "matpower"
    grid = Grid(network, dc_model, prices, sheet("flows", "line", network.lines.name), has_angles=False)
    lists = network.suppliers, network.consumers, network.contracts, network.stores, network.links
    names = (*(each.name for each in case.units + case.renewables), *(n for each in lists for n in each.name))
    schedule = sheet("schedule", "unit", names)
    sales, load, sells = _check_schedule(case, result, schedule, grid)
    grid.check_flows()
    grid.check_references()
    limits = check_limits(grid, result, is_optimal=False)

    pricing = _read_pricing(
        sales,
        summary.choice("pricing", NODAL_RULES if len(network.buses) > 1 else RULES),
        prices,
        sales.products.shadow_price if sales.products else None,
    )
    sellers, buyers = schedule.only(sells), schedule.only(~sells)
    profits = open_sheet(result, Audit(summary.breaches, "profits", "unit", sellers.names))
    profits.expect_text("type", sellers.cells("type")[:, 0])
    check_books(pricing, sellers, profits, summary)
    why = "the price of load at its bus"
    buyers.equal("price", buyers.figure("price"), pricing.consumers_price, why, ~load.served.is_zero())
    payments = _check_payments(pricing, load, result, summary)
    summary.expect("congestion_rent", pricing.congestion_rent(), "what the flows earn")
    _check_cost(sales, load, limits, summary)
    check_nodal_opportunity(case, pricing, load, limits, (profits, payments, summary))
    check_comparison(
        result, pricing, summary, read_rules=lambda rules: _read_rules(sales, rules, result, summary)
    )


def _with_a_bus(network: NetworkCase, result: Result) -> Result:
    """The tables of a case that names no bus, as they would be if it did."""

    def at_the_bus(table: Table) -> Table:
        price = column_of("prices", table, "energy_price")
        bus = np.full(len(price), network.buses[0], dtype=object)
        return table | {"bus": bus, "system_part": price, "congestion_part": np.zeros(len(price))}

    def empty(*columns: str) -> Table:
        return dict.fromkeys(("period", "flow", "shadow_price", "limit", *columns), np.zeros(0))

    priced = {
        name: at_the_bus(table_of(result, name))
        for name in ("prices", "rule_prices")
        if name in result.details
    }
    lines = {"flows": empty("line", "from", "to"), "limits": empty("outage", "bound", "overload", "rent")}
    return replace(result, details=result.details | priced | lines)


def _check_schedule(
    case: UcCase, result: Result, schedule: Sheet, grid: Grid
) -> tuple[NodalSales, Load, Flags]:
    """Also returns which rows are those of sellers."""
    network = grid.case
    types = {
        "unit": np.array([unit.bus for unit in case.units], dtype=np.int64),
        "renewable": np.array([source.bus for source in case.renewables], dtype=np.int64),
        **network_types(network),
    }
    rows = check_labels(schedule, types, network)
    products = read_products(network, result, schedule, rows)
    on, power, reserve = (
        schedule.flags("on"),
        schedule.figure("power"),
        plain_reserve(schedule, products, rows["store"]),
    )
    supplying = rows["supplier"]
    suppliers = SupplierSchedule(network, schedule.part(supplying), power[supplying], reserve[supplying])
    fleet_cost = check_fleet(case, schedule, on, power, reserve, products)
    suppliers.check_limits()
    schedule.part(supplying).forbid(~on[supplying], "is off, but a supplier is always on")
    others, mislabelled = slice(supplying.stop, None), np.where(on, power.value == 0, ~power.is_zero())
    schedule.part(others).forbid(
        mislabelled[others], "on is {}, but power is {}", 1 * on[others], power.value[others]
    )
    schedule.by_period().equal("total reserve", reserve.sum(axis=0), network.reserve, "the requirement")
    load = check_load(network, schedule, rows["consumer"])
    contracts = check_contracts(network, schedule, rows["contract"])
    stored = check_stores(network, result, schedule, rows["store"], has_modes=True)
    links = check_links(network, schedule, rows["link"])
    sells = np.ones(len(on), dtype=bool)
    sells[rows["consumer"]] = False
    cost = stack(fleet_cost, suppliers.period_costs(), contracts.cost, stored.cost, links.cost)
    if products:
        suppliers.check_awards(products, supplying)
        check_backing(network, schedule.part(rows["store"]), stored, products, rows["store"])
        cost += products.costs()[sells]

    bus, output = np.concatenate(list(types.values()))[sells], power[: supplying.stop]
    nothing, at_one_bus = output * 0.0, np.arange(len(on)) < supplying.stop
    at_one_bus[rows["store"]] = True
    transfers = Transfers(
        far_bus=np.concatenate(
            [bus[: supplying.stop], network.contracts.buyer_bus, network.stores.bus, network.links.to_bus]
        ),
        near=stack(output, contracts.near, power[rows["store"]], links.near),
        far=stack(nothing, contracts.far, stored.cost * 0.0, links.far),
        agreed=stack(nothing, -contracts.far, stored.cost * 0.0, links.far * 0.0),
    )
    deliveries = [
        (bus, transfers.near),
        (transfers.far_bus, transfers.far),
        (network.consumers.bus, -load.served),
    ]
    sales = NodalSales(
        hours=case.period_hours,
        on=(on & at_one_bus[:, None])[sells],
        power=power[sells],
        cost=cost,
        served=load.served,
        reserve=reserve[sells],
        network=network,
        bus=bus,
        transfers=transfers,
        spilt=check_balance(network, grid.prices, deliveries, grid.net_outflow(grid.flow)),
        flow=grid.flow,
        products=products,
        is_seller=sells,
    )
    return sales, load, sells


def _read_pricing(sales: NodalSales, rule: str, prices: Sheet, shadow_price: Figure | None) -> NodalPricing:
    energy_price, reserve_price = prices.figure("energy_price"), prices.figure("reserve_price")
    prices.equal("reserve_price", reserve_price, reserve_price[0], "that of the first bus")
    prices.by_period().at_least("reserve_price", reserve_price[0], 0.0, "its floor")
    if rule in UNCOMPENSATED:
        consumer_price = prices.expect("consumer_price", energy_price, f"energy_price under {rule} pricing")
    else:
        share = (prices.figure("consumer_price") - energy_price)[0, 0]
        consumer_price = prices.expect(
            "consumer_price", energy_price + share, "energy_price plus the one share"
        )
    return NodalPricing(sales, rule, energy_price, reserve_price[0], consumer_price, shadow_price)


def _read_rules(
    sales: NodalSales, rules: list[str], result: Result, summary: Sheet
) -> Iterator[tuple[NodalPricing, Audit]]:
    network, shadow_price = sales.network, None

    def sheet(title: str, rule: str, noun: str, names: tuple[str, ...]) -> Sheet:
        table, name = table_of(result, title), f"{title}, {rule}"
        rows = np.flatnonzero(column_of(title, table, "rule") == rule)
        part = replace(result, details={name: {column: cells[rows] for column, cells in table.items()}})
        return open_sheet(part, Audit(summary.breaches, name, noun, names, network.periods))

    for rule in rules:
        prices = sheet("rule_prices", rule, "bus", network.buses)
        if sales.products:
            products = sheet("rule_reserves", rule, "reserve", network.reserves.name)
            shadow_price = check_prices(network.reserves, products)
            if rule == summary.cells("pricing").item():
                products.expect("shadow_price", sales.products.shadow_price, "that in reserves")
        yield _read_pricing(sales, rule, prices, shadow_price), prices
    for title in ("rule_prices", "rule_reserves")[: 1 + bool(sales.products)]:
        listed = set(column_of(title, table_of(result, title), "rule").tolist())
        Audit(summary.breaches, title).forbid(not listed <= set(rules), "it has a rule that comparison lacks")


def _check_payments(pricing: NodalPricing, load: Load, result: Result, summary: Sheet) -> Sheet:
    """Returns the table. A charge that comes to nothing need not be listed."""
    consumers, hours = pricing.sales.network.consumers, pricing.sales.hours
    types = column_of("payments", table_of(result, "payments"), "type").tolist()
    charges = {
        name: charge
        for name, charge in pricing.charges().items()
        if name in types or not all(amount.is_zero() for amount in charge)
    }
    paid = (pricing.consumers_price * load.served).sum(axis=1) * hours
    if "uplift" in types and not (load.served.value > 0).any():
        others = sum((payment for _, payment in charges.values()), paid.sum())
        charges["uplift"] = Figure.of(0.0), summary.figure("load_payment") - others
    payments = open_sheet(
        result, Audit(summary.breaches, "payments", "unit", consumers.name + tuple(charges))
    )
    payments.expect_text("type", ["consumer"] * len(consumers.name) + list(charges))
    energy, nothing = load.served.sum(axis=1) * hours, Figure.of(np.zeros(len(charges)))
    payments.expect(
        "energy", stack(energy, *(each[None] for each, _ in charges.values())), "that of the schedule"
    )
    payments.expect(
        "unserved", stack(consumers.demand.sum(axis=1) * hours - energy, nothing), "demand less energy"
    )
    payments.expect("value", stack(load.value.sum(axis=1), nothing), "the dispatchable load at its bid")
    owed = stack(paid, *(each[None] for _, each in charges.values()))
    payment = payments.expect("payment", owed, "the schedule at its prices")
    summary.expect("load_payment", payment.sum(), "the sum in payments")
    return payments


def _check_cost(sales: NodalSales, load: Load, limits: CheckedLimits, summary: Sheet) -> None:
    penalties = check_penalties(
        sales.network, summary, load, sales.spilt, limits.overload, limits.penalty, sales.products
    )
    cost = sales.cost.sum() - load.value.sum() + penalties
    summary.expect("cost", cost, "the cost in profits, less the value in payments, plus the penalties")
