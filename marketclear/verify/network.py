"""Checks the result of a network market."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import Consumers, Contracts, NetworkCase
from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure, stack
from marketclear.verify.network_grid import Grid
from marketclear.verify.network_overloads import check_overloads
from marketclear.verify.network_suppliers import SupplierSchedule, forbid_gain, step_within
from marketclear.verify.sheet import Sheet, open_sheet


class _Rows(NamedTuple):
    """Where each type of participant is in the schedule."""

    suppliers: slice
    consumers: slice
    contracts: slice


class _Accounts(NamedTuple):
    """By participant: MWh, and $ that it is offered at or worth, and $ that changes hands."""

    energy: Figure
    bid: Figure
    money: Figure


def check_network(case: NetworkCase, result: Result, summary: Sheet) -> None:
    def sheet(table: str, noun: str, names: tuple[str, ...], periods: int | None = case.periods) -> Sheet:
        return open_sheet(result, Audit(summary.breaches, table, noun, names, periods))

    summary.choice("status", ("optimal", "feasible"))
    summary.choice("pricing", ("dual",))
    prices, flows = sheet("prices", "bus", case.buses), sheet("flows", "line", case.lines.name)
    grid = Grid(case, summary.choice("dc_model", ("matpower", "series")), prices, flows)
    schedule = sheet("schedule", "unit", case.suppliers.name + case.consumers.name + case.contracts.name)
    rows = _check_labels(case, schedule, grid)
    power, reserve = schedule.figure("power"), schedule.figure("reserve")
    suppliers = SupplierSchedule(
        case, schedule.part(rows.suppliers), power[rows.suppliers], reserve[rows.suppliers]
    )
    suppliers.check_limits()
    grid.check_flows()
    check_overloads(grid)
    _check_balance(case, grid, power, rows)

    reserve_price = prices.figure("reserve_price")
    prices.equal("reserve_price", reserve_price, reserve_price[0], "that of the first bus")
    supplier_price, hours = grid.price[case.suppliers.bus], case.period_hours
    suppliers.check_best_answer(supplier_price, reserve_price[0])
    revenue = (supplier_price * suppliers.power + reserve_price[0] * suppliers.reserve).sum(axis=1) * hours
    sellers = _Accounts(suppliers.energy, suppliers.cost(), revenue)
    consumers = _check_consumers(case.consumers, schedule.part(rows.consumers), power[rows.consumers], grid)
    contracts = _check_contracts(case.contracts, schedule, rows.contracts, grid)
    grid.check_references()
    grid.check_shadow_prices()

    profits = sheet("profits", "unit", case.suppliers.name + case.contracts.name, None)
    offered = _check_profits(case, profits, sellers, contracts, summary)
    system = _system_accounts(case, grid.price, reserve_price[0])
    payments = sheet("payments", "unit", case.consumers.name + tuple(system), None)
    valued = _check_payments(case, payments, consumers, system, summary)
    summary.expect("cost", offered - valued, "the cost in profits less the value in payments")
    surplus = summary.figure("load_payment") - summary.figure("supplier_revenue")
    summary.expect("congestion_rent", surplus, "load_payment less supplier_revenue")
    summary.expect("congestion_rent", (grid.flow * grid.price_rise).sum() * hours, "what the flows earn")


def _check_labels(case: NetworkCase, schedule: Sheet, grid: Grid) -> _Rows:
    """Checks the columns that repeat the case or the prices, and those that do not apply."""
    counts = [len(group.name) for group in (case.suppliers, case.consumers, case.contracts)]
    types = np.repeat(np.array(["supplier", "consumer", "contract"], dtype=object), counts)
    bus = np.concatenate([case.suppliers.bus, case.consumers.bus, case.contracts.seller_bus])
    schedule.expect_text("type", types)
    schedule.expect_text("bus", np.array(case.buses, dtype=object)[bus])
    schedule.expect("price", grid.price[bus], "energy_price at its bus")
    for column, holder in (("reserve", "supplier"), ("increment", "contract"), ("decrement", "contract")):
        schedule.expect(column, 0.0, f"that of all but a {holder}", (types != holder)[:, None])
    first, second = counts[0], counts[0] + counts[1]
    return _Rows(slice(first), slice(first, second), slice(second, None))


def _check_balance(case: NetworkCase, grid: Grid, power: Figure, rows: _Rows) -> None:
    contracts = case.contracts
    injections = stack(
        power[rows.suppliers], -power[rows.consumers], power[rows.contracts], Figure.of(-contracts.schedule)
    )
    bus = np.concatenate([case.suppliers.bus, case.consumers.bus, contracts.seller_bus, contracts.buyer_bus])
    injected = injections.sum_by(bus, len(case.buses)) - case.shunt[:, None]
    audit = Audit(grid.prices.breaches, "schedule", "bus", case.buses, case.periods)
    audit.equal("supply less load", injected, grid.net_outflow(grid.flow), "the flow out of the bus")


def _check_consumers(consumers: Consumers, audit: Audit, served: Figure, grid: Grid) -> _Accounts:
    price, hours = grid.price[consumers.bus], grid.case.period_hours
    dispatchable = np.maximum(consumers.demand, 0.0) * consumers.dispatchable_fraction[:, None]
    fixed = consumers.demand - dispatchable
    _check_option(audit, "power", served, (fixed, consumers.demand), price, consumers.price - price)
    value = (served - fixed) * (consumers.price * (dispatchable > 0))
    return _Accounts(*(amount.sum(axis=1) * hours for amount in (served, value, price * served)))


def _check_contracts(contracts: Contracts, schedule: Sheet, rows: slice, grid: Grid) -> _Accounts:
    power, increment, decrement = (schedule.figure(key)[rows] for key in ("power", "increment", "decrement"))
    audit, price, agreed = schedule.part(rows), grid.price[contracts.seller_bus], contracts.schedule
    audit.equal("power", power, increment - decrement + agreed, "schedule + increment - decrement")
    for column, amount, fraction, margin in (
        ("increment", increment, contracts.increment_fraction, price - contracts.increment_price),
        ("decrement", decrement, contracts.decrement_fraction, contracts.decrement_price - price),
    ):
        _check_option(audit, column, amount, (np.zeros(1), fraction[:, None] * agreed), price, margin)
    cost = increment * contracts.increment_price - decrement * contracts.decrement_price
    revenue = price * power - grid.price[contracts.buyer_bus] * agreed
    return _Accounts(*(amount.sum(axis=1) * grid.case.period_hours for amount in (power, cost, revenue)))


def _check_option(
    audit: Audit, column: str, amount: Figure, limits: tuple[Floats, Floats], price: Figure, margin: Figure
) -> None:
    """A quantity that is free between its limits, and earns `margin` for each MW."""
    least, most = limits
    audit.at_least(column, amount, least, "its lower limit")
    audit.at_most(column, amount, most, "its upper limit")
    if (most > least).any():
        for verb, sign, room in (("raising", 1, most - amount), ("lowering", -1, amount - least)):
            step = step_within(room)
            forbid_gain(audit, margin * (sign * step), f"{verb} its {column} by", step, price)


def _system_accounts(case: NetworkCase, price: Figure, reserve_price: Figure) -> dict[str, _Accounts]:
    """What is paid for shunts and reserve, which belong to no consumer."""
    hours, nothing, accounts = case.period_hours, Figure.of([0.0]), {}
    if case.shunt.any():
        energy = Figure.of([case.shunt.sum() * case.periods * hours])
        accounts["shunts"] = _Accounts(energy, nothing, (price * case.shunt[:, None]).sum()[None] * hours)
    if case.reserve.any():
        accounts["reserve"] = _Accounts(nothing, nothing, (reserve_price * case.reserve).sum()[None] * hours)
    return accounts


def _check_profits(
    case: NetworkCase, profits: Sheet, suppliers: _Accounts, contracts: _Accounts, summary: Sheet
) -> Figure:
    """Returns the total cost."""
    owed = _Accounts(*map(stack, suppliers, contracts))
    profits.expect_text(
        "type", ["supplier"] * len(case.suppliers.name) + ["contract"] * len(case.contracts.name)
    )
    profits.expect("energy", owed.energy, "the energy of the schedule")
    cost = profits.expect("cost", owed.bid, "the cost of the schedule")
    revenue = profits.expect("revenue", owed.money, "the schedule at its prices")
    profits.expect("side_payment", 0.0, "the side payment on a network")
    profit = profits.expect("profit", revenue - cost, "revenue less cost")
    summary.expect("supplier_revenue", revenue.sum(), "the sum in profits")
    summary.expect("supplier_profit", profit.sum(), "the sum in profits")
    return cost.sum()


def _check_payments(
    case: NetworkCase, payments: Sheet, consumers: _Accounts, system: dict[str, _Accounts], summary: Sheet
) -> Figure:
    """Returns the total value."""
    owed = _Accounts(*map(stack, consumers, *system.values()))
    payments.expect_text("type", ["consumer"] * len(case.consumers.name) + list(system))
    payments.expect("energy", owed.energy, "the energy of the schedule")
    unserved = case.consumers.demand.sum(axis=1) * case.period_hours - consumers.energy
    payments.expect("unserved", stack(unserved, Figure.of(np.zeros(len(system)))), "demand less energy")
    payment = payments.expect("payment", owed.money, "the schedule at its prices")
    summary.expect("load_payment", payment.sum(), "the sum in payments")
    return payments.expect("value", owed.bid, "the dispatchable load at its bid").sum()
