"""Checks the result of a network market."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure, stack
from marketclear.verify.network_grid import Grid
from marketclear.verify.network_overloads import check_overloads
from marketclear.verify.network_parties import (
    Load,
    Transfer,
    check_balance,
    check_contracts,
    check_labels,
    check_load,
    network_types,
)
from marketclear.verify.network_suppliers import SupplierSchedule, forbid_gain, step_within
from marketclear.verify.sheet import Sheet, open_sheet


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
    types = network_types(case)
    rows = check_labels(schedule, types, case)
    schedule.expect("price", grid.price[np.concatenate(list(types.values()))], "energy_price at its bus")
    power, reserve = (schedule.figure(column)[rows["supplier"]] for column in ("power", "reserve"))
    suppliers = SupplierSchedule(case, schedule.part(rows["supplier"]), power, reserve)
    suppliers.check_limits()
    schedule.by_period().equal("total reserve", reserve.sum(axis=0), case.reserve, "the requirement")
    load = check_load(case, schedule, rows["consumer"])
    traded = check_contracts(case, schedule, rows["contract"])
    grid.check_flows()
    check_overloads(grid)
    deliveries = [
        (case.suppliers.bus, power),
        (case.consumers.bus, -load.served),
        (case.contracts.seller_bus, traded.near),
        (case.contracts.buyer_bus, traded.far),
    ]
    check_balance(case, prices, deliveries, grid.net_outflow(grid.flow))

    reserve_price = prices.figure("reserve_price")
    prices.equal("reserve_price", reserve_price, reserve_price[0], "that of the first bus")
    supplier_price, hours = grid.price[case.suppliers.bus], case.period_hours
    suppliers.check_best_answer(supplier_price, reserve_price[0])
    revenue = (supplier_price * suppliers.power + reserve_price[0] * suppliers.reserve).sum(axis=1) * hours
    sellers = _Accounts(suppliers.energy, suppliers.period_costs().sum(axis=1), revenue)
    consumers = _check_consumers(schedule.part(rows["consumer"]), load, grid)
    contracts = _check_contracts(schedule, rows["contract"], traded, grid)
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


def _check_consumers(audit: Audit, load: Load, grid: Grid) -> _Accounts:
    consumers, hours = grid.case.consumers, grid.case.period_hours
    price = grid.price[consumers.bus]
    dispatchable = np.maximum(consumers.demand, 0.0) * consumers.dispatchable_fraction[:, None]
    _check_option(audit, "power", load.bought, dispatchable, price, consumers.price - price)
    energy, paid = (amount.sum(axis=1) * hours for amount in (load.served, price * load.served))
    return _Accounts(energy, load.value.sum(axis=1), paid)


def _check_contracts(schedule: Sheet, rows: slice, transfer: Transfer, grid: Grid) -> _Accounts:
    contracts, hours = grid.case.contracts, grid.case.period_hours
    price = grid.price[contracts.seller_bus]
    for column, fraction, margin in (
        ("increment", contracts.increment_fraction, price - contracts.increment_price),
        ("decrement", contracts.decrement_fraction, contracts.decrement_price - price),
    ):
        most = fraction[:, None] * contracts.schedule
        _check_option(schedule.part(rows), column, schedule.figure(column)[rows], most, price, margin)
    revenue = price * transfer.near + grid.price[contracts.buyer_bus] * transfer.far
    return _Accounts(
        transfer.near.sum(axis=1) * hours, transfer.cost.sum(axis=1), revenue.sum(axis=1) * hours
    )


def _check_option(
    audit: Audit, column: str, amount: Figure, most: Floats, price: Figure, margin: Figure
) -> None:
    """A quantity that is free from nothing to its most, and earns `margin` for each MW."""
    if most.any():
        for verb, sign, room in (("raising", 1, most - amount), ("lowering", -1, amount)):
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
