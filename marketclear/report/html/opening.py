"""The top of the page: the size of the case, the key figures, and the readings beside the controls."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from marketclear.model.clock import spell_time
from marketclear.model.simulation import is_simulation
from marketclear.report.console.figures import count, percent
from marketclear.report.html.panel import Chosen, Live
from marketclear.report.html.subject import Subject
from marketclear.report.layout import printable

_MARKETS = {"auction": "Pool auction", "uc": "Unit commitment", "network": "Network market"}
_FAILINGS = {
    "shed_energy": "Load shed",
    "surplus_energy": "Output spilt",
    "overload_energy": "Overload",
    "reserve_shortfall": "Reserve short",
}


class Figure(NamedTuple):
    title: str
    number: str
    unit: str
    remark: str = ""
    is_alarming: bool = False


def description(subject: Subject) -> list[str]:
    case, summary = subject.case, subject.summary
    parts = [_MARKETS[case.kind]]
    if "study" in summary:
        parts.append(f"study of {summary['study']}")
    if is_simulation(summary):
        parts.append(f"simulated in {count(int(summary['windows']), 'window')}")
    if subject.has_buses:
        parts += [count(len(subject.buses), "bus", "buses"), count(len(subject.network.lines.name), "line")]
        parts += [count(outages, "outage")] if (outages := len(subject.network.contingencies.name)) else []
    parts += [count(int((subject.types == kind).sum()), kind) for kind in dict.fromkeys(subject.types)]
    parts.append(f"{count(subject.periods, 'period')} of {case.period_minutes:g} minutes")
    return parts + [f"from {spell_time(time)}" for time in subject.times[:1]]


def key_figures(subject: Subject) -> Iterator[Figure]:
    yield from _prices(subject)
    summary, money = subject.summary, subject.money
    if "cost" not in summary:
        return
    is_settled_twice, gap = "day_ahead_cost" in summary, percent(float(summary.get("gap", 0.0)))
    remarks = ["in real time"] * is_settled_twice or ["as offered"]
    remarks += ["less accepted bids"] * _has_bids(subject) + ["with penalties"] * bool(
        money.rounded(summary.get("penalty_cost", 0.0))
    )
    # The gap of a simulation is that of its worst window, and bounds nothing of the whole.
    remarks += [f"within {gap} of the least"] * (gap not in ("0%", "") and "lower_bound" in summary)
    load = f"for {subject.energy.with_unit(subject.load.sum() * subject.hours)}"
    for key, title, remark, is_always_shown in (
        ("cost", "Cost", ", ".join(remarks), True),
        ("load_payment", "Consumers pay", "in both markets" if is_settled_twice else load, True),
        ("supplier_profit", "Suppliers' profit", "over their offers", True),
        ("side_payments", "Side payments", "paid outside the prices", False),
        ("congestion_rent", "Congestion rent", "kept by the network", False),
    ):
        if money.rounded(value := float(summary.get(key, 0.0))) or is_always_shown:
            whole = replace(money, decimals=0) if abs(value) >= 1e6 else money
            yield Figure(title, whole.with_unit(value), "", remark)
    for key, title in _FAILINGS.items():
        if subject.energy.rounded(summary.get(key, 0.0)):
            yield Figure(title, subject.energy.text(float(summary[key])), "MWh", "at a penalty", True)


def _has_bids(subject: Subject) -> bool:
    values = subject.tables.get("payments", {}).get("value", 0.0)
    return "demand_bids" in subject.tables or bool(subject.money.rounded(values).any())


def _prices(subject: Subject) -> Iterator[Figure]:
    price, prices, load = subject.price, subject.energy_price, np.maximum(subject.load, 0.0)
    weights, real_time = load if load.any() else None, subject.real_time_price
    rule = f"{subject.summary.get('pricing', 'dual')} rule"
    mean = price.text(np.average(subject.mean_price, weights=weights))
    if not np.ptp(price.rounded(prices)):
        yield Figure("Price", mean, price.unit, rule)
    else:
        yield Figure("Mean price", mean, price.unit, f"weighted by load, {rule}")
        for title, pick in (("Lowest price", np.argmin), ("Highest price", np.argmax)):
            period, bus = divmod(int(pick(price.rounded(prices.T))), len(prices))
            where = f", bus {printable(subject.buses[bus])}" * subject.has_buses
            yield Figure(title, price.text(prices[bus, period]), price.unit, subject.when(period) + where)
    if real_time is not None:
        mean = price.text(np.average(real_time.mean(axis=1), weights=weights))
        yield Figure("Mean real-time price", mean, price.unit, "weighted by day-ahead load")


def readings(subject: Subject) -> Iterator[tuple[str, Live, str]]:
    """Of the chosen period and bus."""
    price, timeline = subject.price, subject.timeline
    at_bus = Live(Chosen("period", subject.chosen_price), price.decimals)
    yield "this bus" if subject.has_buses else "price", at_bus, price.unit
    series = [("mean", subject.mean_price, price)] * subject.has_buses
    if subject.real_time_price is not None:
        series.append(("real time", subject.real_time_price.mean(axis=1), price))
    for title, values, measure in (*series, ("load", subject.load, subject.megawatts)):
        chosen = Chosen("period", measure.rounded(timeline.mean(values)))
        yield title, Live(chosen, measure.decimals), measure.unit
