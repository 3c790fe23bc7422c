"""The tables `profits` and `payments` of a network market, and their sums in the summary."""

from typing import NamedTuple

import numpy as np

from marketclear.model.network import NetworkCase
from marketclear.model.result import Result
from marketclear.verify.figure import Figure, stack
from marketclear.verify.sheet import Sheet


class Accounts(NamedTuple):
    """By participant: MWh, and $ that it is offered at or worth, and $ that changes hands."""

    energy: Figure
    bid: Figure
    money: Figure


def system_accounts(
    case: NetworkCase, price: Figure, reserve_price: Figure, spilt: Figure, result: Result
) -> dict[str, Accounts]:
    """What is paid for shunts, surplus and reserve, which belong to no consumer."""
    hours, nothing, accounts = case.period_hours, Figure.of([0.0]), {}
    if case.shunt.any():
        energy = Figure.of([case.shunt.sum() * case.periods * hours])
        accounts["shunts"] = Accounts(energy, nothing, (price * case.shunt[:, None]).sum()[None] * hours)
    if spilt.value.any() or "surplus" in result.details.get("payments", {}).get("type", np.zeros(0)).tolist():
        accounts["surplus"] = Accounts(
            spilt.sum()[None] * hours, nothing, (price * spilt).sum()[None] * hours
        )
    if case.reserve.any():
        accounts["reserve"] = Accounts(nothing, nothing, (reserve_price * case.reserve).sum()[None] * hours)
    return accounts


def check_profits(profits: Sheet, sellers: tuple[Accounts, ...], summary: Sheet) -> Figure:
    """Returns the total cost."""
    owed = Accounts(*map(stack, *sellers))
    counts = [len(accounts.energy.value) for accounts in sellers]
    profits.expect_text("type", np.repeat(["supplier", "contract", "store", "link"], counts))
    profits.expect("energy", owed.energy, "the energy of the schedule")
    cost = profits.expect("cost", owed.bid, "the cost of the schedule")
    revenue = profits.expect("revenue", owed.money, "the schedule at its prices")
    profits.expect("side_payment", 0.0, "the side payment on a network")
    profit = profits.expect("profit", revenue - cost, "revenue less cost")
    summary.expect("supplier_revenue", revenue.sum(), "the sum in profits")
    summary.expect("supplier_profit", profit.sum(), "the sum in profits")
    return cost.sum()


def check_payments(
    case: NetworkCase, payments: Sheet, consumers: Accounts, system: dict[str, Accounts], summary: Sheet
) -> Figure:
    """Returns the total value."""
    owed = Accounts(*map(stack, consumers, *system.values()))
    payments.expect_text("type", ["consumer"] * len(case.consumers.name) + list(system))
    payments.expect("energy", owed.energy, "the energy of the schedule")
    unserved = case.consumers.demand.sum(axis=1) * case.period_hours - consumers.energy
    payments.expect("unserved", stack(unserved, Figure.of(np.zeros(len(system)))), "demand less energy")
    payment = payments.expect("payment", owed.money, "the schedule at its prices")
    summary.expect("load_payment", payment.sum(), "the sum in payments")
    return payments.expect("value", owed.bid, "the dispatchable load at its bid").sum()
