"""The few things in a result about which a reader is most likely to ask."""

import shlex
from collections.abc import Iterator
from itertools import chain

import numpy as np

from marketclear.explain.congestion import limit_name
from marketclear.explain.inquiry import Inquiry
from marketclear.explain.offers import dearest_offer
from marketclear.explain.price import causes, heading
from marketclear.explain.windows import NOT_REPEATED, Windows
from marketclear.explain.words import size
from marketclear.model.arrays import Floats, sums_by
from marketclear.model.simulation import is_simulation
from marketclear.report.console.figures import count, percent

_MOST = 6
Finding = tuple[list[str], str]  # its lines, and the options that tell more


def explain_result(windows: Windows) -> list[str]:
    lines: list[str] = []
    for _, (finding, options) in zip(range(_MOST), _findings(windows), strict=False):
        lines += [
            "",
            finding[0],
            *(f"  {line}" for line in finding[1:]),
            *[f"  See {options}"] * bool(options),
        ]
    return lines[1:]


def _findings(windows: Windows) -> Iterator[Finding]:
    whole = windows.whole
    return chain(_penalties(whole), _prices(windows), _spread(whole), _losers(whole), _gap(whole))


def _options(inquiry: Inquiry, period: int, bus: int | None = None) -> str:
    buses = inquiry.result.buses
    return f"--period {period + 1}" + (
        f" --bus {shlex.quote(buses[bus])}" if bus is not None and len(buses) > 1 else ""
    )


def _peak(values: Floats) -> tuple[int, int]:
    """The record and the period; the earliest of equals."""
    period, record = np.unravel_index(np.argmax(values.T.round(6)), values.T.shape)
    return int(record), int(period)


def _penalties(inquiry: Inquiry) -> Iterator[Finding]:
    result, summary = inquiry.result, inquiry.result.summary
    for key, verb, amounts in (
        ("shed_energy", "of load is shed", lambda: result.scheduled("shed")),
        ("surplus_energy", "is spilt", lambda: result.by_bus("surplus")),
        ("overload_energy", "passes the network's limits", lambda: _overloads(inquiry)),
        ("reserve_shortfall", "of reserve is short", lambda: result.by_product("shortfall")),
    ):
        if float(summary.get(key, 0.0)) > 0.0:
            by_period = amounts().sum(axis=0)
            when = inquiry.words.periods(np.flatnonzero(by_period))
            text = f"{size(float(summary[key]))} MWh {verb}, in {when}."
            yield [text], _options(inquiry, int(by_period.argmax()))


def _overloads(inquiry: Inquiry) -> Floats:
    limits = inquiry.result.limits
    return sums_by(limits["period"] - 1, limits["overload"], inquiry.result.periods)[None]


def _prices(windows: Windows) -> Iterator[Finding]:
    inquiry = windows.whole
    result, words, prices = inquiry.result, inquiry.words, inquiry.result.energy_price
    dearest = dearest_offer(result)
    above, below = prices > dearest + words.least, prices < -words.least
    bus, period = _peak(np.where(above, prices, -np.inf) if above.any() else prices)
    title = "The highest price"
    if above.any():
        title = f"The price is above every energy offer in {words.periods(np.flatnonzero(above.any(axis=0)))}"
    if not below.all():
        yield _price(windows, title, bus, period)
    if below.any():
        title = f"The price is negative in {words.periods(np.flatnonzero(below.any(axis=0)))}"
        yield _price(windows, title, *_peak(-prices))


def _price(windows: Windows, title: str, bus: int, period: int) -> Finding:
    inquiry, window = windows.whole, windows.around(period)
    first, *rest = causes(window, bus, period - window.first) if window else [NOT_REPEATED]
    terms = rest[: next((row for row, line in enumerate(rest) if not line.startswith(" ")), len(rest))]
    return [f"{title}. {heading(inquiry, bus, period)}.", first, *terms], _options(inquiry, period, bus)


def _spread(inquiry: Inquiry) -> Iterator[Finding]:
    result, words = inquiry.result, inquiry.words
    spread = np.ptp(result.energy_price, axis=0)
    period = int(spread.round(6).argmax())
    if spread[period] < words.least:
        return
    prices = result.energy_price[:, period]
    low, high = int(prices.argmin()), int(prices.argmax())
    ends = " to ".join(f"{words.price(prices[bus])}{words.at(bus)}" for bus in (low, high))
    lines = [f"Buses differ most in {words.period(period)}: from {ends}."]
    rows = inquiry.rows
    limits = rows.of(period).limits
    if limits and rows.island[low] == rows.island[high] and rows.account_for_prices(period):
        parts = [limit.price * (limit.effect[high] - limit.effect[low]) for limit in limits]
        name = limit_name(inquiry, limits[int(np.argmax(parts))])
        lines.append(
            f"Of that difference of {words.price(spread[period])}, {name} makes {words.price(max(parts))}."
        )
    yield lines, _options(inquiry, period)


def _losers(inquiry: Inquiry) -> Iterator[Finding]:
    words, profits = inquiry.words, inquiry.result.tables.get("profits")
    if not profits or not len(profits["unit"]):
        return
    named: set[str] = set()
    for amounts, what in (
        (profits["cost"] - profits["revenue"], "earns {} less than its offered cost"),
        (profits.get("lost_opportunity", 0.0 * profits["cost"]), "would gain {} by leaving the schedule"),
    ):
        worst, others = int(amounts.argmax()), int((amounts >= words.least).sum()) - 1
        name = profits["unit"][worst]
        if others >= 0 and name not in named:
            text = f"{name} {what.format(words.money(amounts[worst]))}"
            if not named and profits["side_payment"][worst] >= words.least:
                text += f", and gets {words.money(profits['side_payment'][worst])} on the side"
            total = words.money(amounts[amounts >= words.least].sum())
            text += f". With {count(others, 'other')} it comes to {total}" * bool(others)
            named.add(name)
            yield [f"{text}."], f"--unit {shlex.quote(name)}"


def _gap(inquiry: Inquiry) -> Iterator[Finding]:
    summary = inquiry.result.summary
    if summary["status"] == "feasible" and "gap" in summary:
        gap = percent(float(summary["gap"]))
        what = "The schedule of a window" if is_simulation(summary) else "The schedule"
        yield [f"{what} is not proven the cheapest: another may cost up to {gap} less."], ""
