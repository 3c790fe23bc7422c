"""The supply, the demand and the dual function of an auction, in the chosen period."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from marketclear.auction.offers import Offers, offers_of
from marketclear.model.arrays import Floats
from marketclear.model.auction import AuctionCase
from marketclear.report.html.marks import BLUE, INK, ORANGE, RED, axis, curve, dots, spelt
from marketclear.report.html.panel import Chart, Chosen, Column, Linear, Live, Measure, Panel
from marketclear.report.html.subject import Subject, evenly

_MOST_CORNERS = 200
_EVALUATIONS = 2e7  # of single offers in one curve, which keeps a million bids to seconds


def auction_panels(subject: Subject) -> Iterator[Panel]:
    if isinstance(subject.case, AuctionCase):
        offers = offers_of(subject.case)
        corners = _corners(offers)
        yield _supply_and_demand(subject, offers, len(subject.case.bids.name), corners)
        yield _dual_function(subject, offers, corners)


def _corners(offers: Offers) -> Floats:
    """The prices at which supply or demand jumps or bends, or a sample of them."""
    entry, entry_output = offers.entry()
    first = np.where(offers.optional, entry, offers.marginal_cost(offers.lower))
    bend = offers.marginal_cost(np.where(offers.optional, entry_output, offers.lower))
    prices = np.concatenate(
        [first, np.maximum(first, bend), np.maximum(first, offers.marginal_cost(offers.upper))]
    )
    return _sample(prices, offers) if np.isfinite(prices).any() else np.zeros(1)


def _sample(prices: Floats, offers: Offers) -> Floats:
    prices = np.unique(prices[np.isfinite(prices)])
    most = int(np.clip(_EVALUATIONS / len(offers.lower), 40, _MOST_CORNERS))
    return prices[evenly(np.arange(len(prices)), most)] if len(prices) else prices


def _now(subject: Subject, by_period: Floats, measure: Measure | None = None) -> Chosen:
    """A point of the timeline that stands for several periods shows the first of them."""
    kept = by_period[subject.timeline.firsts]
    return Chosen("period", measure.rounded(kept) if measure else kept)


def _supply_and_demand(subject: Subject, offers: Offers, sellers: int, corners: Floats) -> Panel:
    price, megawatts, cleared = subject.price, subject.megawatts, subject.energy_price[0]
    low, high = min(corners[0], cleared.min()), max(corners[-1], cleared.max())
    margin, nudge = 0.12 * ((high - low) or abs(high) or 1.0), 1e-9 * (max(abs(low), abs(high)) or 1.0)
    prices = np.sort(np.concatenate([[low - margin, high + margin], corners - nudge, corners + nudge]))
    entry = np.where(offers.optional, offers.entry()[0], -np.inf)
    supply, bid_for = np.zeros((2, len(prices)))
    for index, each in enumerate(prices):
        output = offers.output_at(each) * (entry <= each)
        supply[index], bid_for[index] = output[:sellers].sum(), -output[sellers:].sum()
    fixed = _now(subject, subject.tables["periods"]["demand"], megawatts)
    point = _now(subject, subject.load[:, None], megawatts), _now(subject, cleared[:, None], price)
    traces = [
        curve("supply", megawatts.rounded(supply), prices, price, BLUE),
        curve(
            "demand", Linear(megawatts.rounded(bid_for), np.ones(len(prices)), fixed), prices, price, ORANGE
        ),
        dots(f"{subject.summary['pricing']} price", *point, price, INK, size=9),
    ]
    hover = {"hovertemplate": f"{spelt('x', megawatts)} at {spelt('y', price)}"}
    layout = {"xaxis": axis("MW", rangemode="tozero"), "yaxis": axis(price.unit), "hovermode": "closest"}
    caption = (
        "What each side would trade at a price, in the chosen period. Offers enter at their average cost."
    )
    return Panel(
        "Supply and demand", caption, {"": Chart([x | hover for x in traces], layout, 340)}, is_half=True
    )


def _dual_function(subject: Subject, offers: Offers, corners: Floats) -> Panel:
    periods, money, price, hours = subject.tables["periods"], subject.money, subject.price, subject.hours
    ends = np.column_stack([subject.tables["prices"][end] for end in ("price_low", "price_high")])
    # The window is close enough round the peak for a duality gap to show.
    reach = 0.15 * (np.ptp(corners) or abs(corners[0]) or 1.0)
    known = np.where(np.isfinite(ends), ends, ends[:, ::-1])
    window = np.where(np.isfinite(known), known, corners[[0, -1]]) + np.array([-reach, reach])
    between = np.linspace(window.min(), window.max(), 60)
    prices = np.unique(np.concatenate([corners, _sample(ends, offers), between]))
    base = np.array([-offers.best_profit(each).sum() * hours for each in prices])
    lowest = (np.interp(window, prices, base) + window * hours * periods["demand"][:, None]).min(axis=1)
    margin = 0.08 * np.maximum(periods["cost"] - lowest, 10.0**-money.decimals)
    heights = np.column_stack([lowest - margin, periods["cost"] + margin])

    def level(column: str) -> Chosen:
        return _now(subject, np.repeat(periods[column][:, None], 2, axis=1), money)

    fine = replace(price, decimals=price.decimals + 2)
    across, optimal = (
        _now(subject, window, fine),
        _now(subject, ends.clip(window[:, :1], window[:, 1:]), fine),
    )
    traces = [
        curve(
            "dual function",
            prices,
            Linear(base, prices * hours, _now(subject, periods["demand"])),
            money,
            BLUE,
        ),
        curve("cost", across, level("cost"), money, RED, dash="dash", width=1.2),
        dots("optimal prices", optimal, level("dual_bound"), money, INK, size=8),
    ]
    hover = {"hovertemplate": f"{spelt('y', money)} at {spelt('x', price)}"}
    layout = {
        "xaxis": axis(price.unit, range=across),
        "yaxis": axis(money.unit, range=_now(subject, heights, money)),
        "hovermode": "closest",
        "uirevision": across,
    }
    table = [
        Column(
            f"{name.replace('_', ' ')}, {money.unit}",
            [Live(_now(subject, periods[name], money), money.decimals)],
        )
        for name in ("cost", "dual_bound", "duality_gap")
    ]
    caption = "Its peak is the dual bound. Only where that reaches the cost does one price clear the market."
    chart = Chart([trace | hover for trace in traces], layout, 280)
    return Panel("Dual function", caption, {"": chart}, table, is_half=True)
