"""Checks the result of a network market."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure
from marketclear.verify.network_awards import check_best_awards, check_purchase, check_store_awards
from marketclear.verify.network_books import Accounts, check_payments, check_profits, system_accounts
from marketclear.verify.network_grid import Grid
from marketclear.verify.network_overloads import check_overloads
from marketclear.verify.network_parties import (
    Load,
    Transfer,
    check_balance,
    check_contracts,
    check_labels,
    check_links,
    check_load,
    check_penalties,
    network_types,
)
from marketclear.verify.network_suppliers import SupplierSchedule, forbid_gain, step_within
from marketclear.verify.reserves import plain_reserve, read_products
from marketclear.verify.sheet import Sheet, open_sheet
from marketclear.verify.simulation.day import PART
from marketclear.verify.stores import NO_BACKING, Backing, Stored, check_backing, check_best_use, check_stores


def check_network(case: NetworkCase, result: Result, summary: Sheet) -> None:
    def sheet(table: str, noun: str, names: tuple[str, ...], periods: int | None = case.periods) -> Sheet:
        return open_sheet(result, Audit(summary.breaches, table, noun, names, periods))

    summary.choice("status", ("optimal", "feasible"))
    summary.choice("pricing", ("dual",))
    prices, flows = sheet("prices", "bus", case.buses), sheet("flows", "line", case.lines.name)
    grid = Grid(case, summary.choice("dc_model", ("matpower", "series")), prices, flows)
    movers = case.contracts.name + case.stores.name + case.links.name
    schedule = sheet("schedule", "unit", case.suppliers.name + case.consumers.name + movers)
    types = network_types(case)
    rows = check_labels(schedule, types, case)
    schedule.expect("price", grid.price[np.concatenate(list(types.values()))], "energy_price at its bus")
    products = read_products(case, result, schedule, rows)
    power = schedule.figure("power")[rows["supplier"]]
    reserve = plain_reserve(schedule, products, rows["store"])[rows["supplier"]]
    suppliers = SupplierSchedule(case, schedule.part(rows["supplier"]), power, reserve)
    suppliers.check_limits()
    schedule.by_period().equal("total reserve", reserve.sum(axis=0), case.reserve, "the requirement")
    load = check_load(case, schedule, rows["consumer"])
    traded = check_contracts(case, schedule, rows["contract"])
    stored = check_stores(case, result, schedule, rows["store"], has_modes=False)
    backing = NO_BACKING
    if products:
        suppliers.check_awards(products, rows["supplier"])
        backing = check_backing(case, schedule.part(rows["store"]), stored, products, rows["store"])
    counterflow = _read_counterflow(case, schedule, rows["link"])
    sent = check_links(case, schedule, rows["link"], counterflow)
    grid.check_flows()
    overload, overload_cost = _check_limits(grid, result)
    deliveries = [
        (case.suppliers.bus, power),
        (case.consumers.bus, -load.served),
        (case.contracts.seller_bus, traded.near),
        (case.contracts.buyer_bus, traded.far),
        (case.stores.bus, stored.power),
        (case.links.from_bus, sent.near),
        (case.links.to_bus, sent.far),
    ]
    spilt = check_balance(case, prices, deliveries, grid.net_outflow(grid.flow))

    reserve_price = prices.figure("reserve_price")
    prices.equal("reserve_price", reserve_price, reserve_price[0], "that of the first bus")
    supplier_price, hours = grid.price[case.suppliers.bus], case.period_hours
    is_part = PART in summary.columns
    suppliers.check_best_answer(supplier_price, reserve_price[0], is_part)
    revenue = (supplier_price * suppliers.power + reserve_price[0] * suppliers.reserve).sum(axis=1) * hours
    sellers = Accounts(suppliers.energy, suppliers.period_costs().sum(axis=1), revenue)
    consumers = _check_consumers(schedule.part(rows["consumer"]), load, grid)
    contracts = _check_contracts(schedule, rows["contract"], traded, grid)
    stores = _check_stores(schedule.part(rows["store"]), stored, backing, grid, is_part)
    links = _check_links(schedule, rows["link"], sent, counterflow, grid)
    if case.surplus_price is not None:
        _check_option(
            prices, "surplus", spilt, np.array(np.inf), grid.price, -grid.price - case.surplus_price
        )
    grid.check_references()
    if case.is_plain:
        grid.check_shadow_prices()

    profits = sheet("profits", "unit", case.suppliers.name + movers, None)
    system = system_accounts(case, grid.price, reserve_price[0], spilt, result)
    if products:
        check_purchase(products)
        check_best_awards(products, suppliers, supplier_price, is_part)
        check_store_awards(products, stored, backing, rows["store"])
        costs, earned = (
            each.sum(axis=1) for each in (products.costs(), products.revenues(products.shadow_price))
        )
        sellers, stores = (
            Accounts(own.energy, own.bid + costs[rows[kind]], own.money + earned[rows[kind]])
            for own, kind in ((sellers, "supplier"), (stores, "store"))
        )
        system["reserves"] = Accounts(Figure.of([0.0]), Figure.of([0.0]), earned.sum()[None])
    offered = check_profits(profits, (sellers, contracts, stores, links), summary)
    payments = sheet("payments", "unit", case.consumers.name + tuple(system), None)
    valued = check_payments(case, payments, consumers, system, summary)
    penalties = check_penalties(case, summary, load, spilt, overload, overload_cost, products)
    why = "the cost in profits less the value in payments" + ("" if case.is_plain else ", plus the penalties")
    summary.expect("cost", offered - valued + penalties, why)
    surplus = summary.figure("load_payment") - summary.figure("supplier_revenue")
    summary.expect("congestion_rent", surplus, "load_payment less supplier_revenue")
    summary.expect("congestion_rent", (grid.flow * grid.price_rise).sum() * hours, "what the flows earn")


def _check_limits(grid: Grid, result: Result) -> tuple[Figure, Figure]:
    """Returns the overload and its cost."""
    if grid.case.is_plain:
        return check_overloads(grid), Figure.of(0.0)
    from marketclear.verify.network_limits import check_limits

    checked = check_limits(grid, result, is_optimal=True)
    return checked.overload, checked.penalty


def _read_counterflow(case: NetworkCase, schedule: Sheet, rows: slice) -> Figure:
    if not case.links.loss_fraction.any():
        return Figure.of(0.0)
    counterflow, others = schedule.figure("counterflow"), schedule.part(slice(rows.start))
    others.equal("counterflow", counterflow[: rows.start], 0.0, "that of all but a link")
    schedule.part(rows).at_least("counterflow", counterflow[rows], 0.0, "its floor")
    return counterflow[rows]


def _check_links(
    schedule: Sheet, rows: slice, transfer: Transfer, counterflow: Figure, grid: Grid
) -> Accounts:
    links, hours, sent = grid.case.links, grid.case.period_hours, schedule.figure("power")[rows]
    near, far, arrives = (
        grid.price[links.from_bus],
        grid.price[links.to_bus],
        1 - links.loss_fraction[:, None],
    )
    for what, amount, most, start, end in (
        ("power", sent, links.limit, near, far),
        ("power in reverse", -sent, links.reverse_limit, far, near),
    ):
        margin = end * arrives - start - links.linear_cost
        _check_option(schedule.part(rows), what, amount.positive_part() + counterflow, most, start, margin)
    revenue = near * transfer.near + far * transfer.far
    return Accounts(sent.sum(axis=1) * hours, transfer.cost.sum(axis=1), revenue.sum(axis=1) * hours)


def _check_stores(audit: Audit, stored: Stored, backing: Backing, grid: Grid, is_part: bool) -> Accounts:
    price, hours = grid.price[grid.case.stores.bus], grid.case.period_hours
    if not is_part:
        check_best_use(grid.case, audit, stored, backing, price)
    energy, revenue = (amount.sum(axis=1) * hours for amount in (stored.power, price * stored.power))
    return Accounts(energy, stored.cost.sum(axis=1), revenue)


def _check_consumers(audit: Audit, load: Load, grid: Grid) -> Accounts:
    consumers, hours = grid.case.consumers, grid.case.period_hours
    price = grid.price[consumers.bus]
    dispatchable = np.maximum(consumers.demand, 0.0) * consumers.dispatchable_fraction[:, None]
    _check_option(audit, "power", load.bought, dispatchable, price, consumers.price - price)
    if (shed_price := grid.case.shed_price) is not None:
        fixed = np.maximum(consumers.demand, 0.0) - dispatchable
        _check_option(audit, "shed", load.shed, fixed, price, price - shed_price)
    energy, paid = (amount.sum(axis=1) * hours for amount in (load.served, price * load.served))
    return Accounts(energy, load.value.sum(axis=1), paid)


def _check_contracts(schedule: Sheet, rows: slice, transfer: Transfer, grid: Grid) -> Accounts:
    contracts, hours = grid.case.contracts, grid.case.period_hours
    price = grid.price[contracts.seller_bus]
    for column, fraction, margin in (
        ("increment", contracts.increment_fraction, price - contracts.increment_price),
        ("decrement", contracts.decrement_fraction, contracts.decrement_price - price),
    ):
        most = fraction[:, None] * contracts.schedule
        _check_option(schedule.part(rows), column, schedule.figure(column)[rows], most, price, margin)
    revenue = price * transfer.near + grid.price[contracts.buyer_bus] * transfer.far
    return Accounts(transfer.near.sum(axis=1) * hours, transfer.cost.sum(axis=1), revenue.sum(axis=1) * hours)


def _check_option(
    audit: Audit, column: str, amount: Figure, most: Floats, price: Figure, margin: Figure
) -> None:
    """A quantity that is free from nothing to its most, and earns `margin` for each MW."""
    if most.any():
        for verb, sign, room in (("raising", 1, most - amount), ("lowering", -1, amount)):
            step = step_within(room)
            forbid_gain(audit, margin * (sign * step), f"{verb} its {column} by", step, price)
