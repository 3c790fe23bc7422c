"""The charts of an auction."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from marketclear.auction.offers import Offers, offers_of
from marketclear.model.arrays import Floats, Integers
from marketclear.model.auction import AuctionCase
from marketclear.model.result import Result, Table
from marketclear.report.html.chart import BLUE, INK, ORANGE, RED, Chart, canvas, finish, small_multiples
from marketclear.report.html.marks import legend, shared_legend
from marketclear.report.html.pool import price_charts, profit_chart

_MOST_PERIODS = 6
_MOST_CORNERS = 200
_EVALUATIONS = 2e7  # of single offers in one curve, which keeps a million bids to seconds


def auction_charts(case: AuctionCase, result: Result) -> Iterator[Chart]:
    periods, prices = result.details["periods"], result.details["prices"]
    by_demand = np.unique(periods["demand"], return_index=True)[1]
    shown = _spread(by_demand, _MOST_PERIODS)
    which = (
        f" Shown: {len(shown)} of {len(by_demand):,} levels of demand." if len(shown) < len(by_demand) else ""
    )
    offers = offers_of(case)
    corners = _corners(offers)
    yield _supply_and_demand(case, offers, corners, result, shown, which)
    yield _dual_functions(case, offers, corners, periods, prices, shown, which)
    yield from price_charts(result)
    yield profit_chart(result.details["profits"])


def _spread(values: Integers, most: int) -> Integers:
    """Evenly chosen entries, the first and the last among them."""
    return values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]


def _corners(offers: Offers) -> Floats:
    """The prices at which supply or demand jumps or bends, or a sample of them."""
    entry, entry_output = offers.entry()
    first = np.where(offers.optional, entry, offers.marginal_cost(offers.lower))
    bend = offers.marginal_cost(np.where(offers.optional, entry_output, offers.lower))
    prices = np.concatenate(
        [first, np.maximum(first, bend), np.maximum(first, offers.marginal_cost(offers.upper))]
    )
    prices = np.unique(prices[np.isfinite(prices)])
    most = int(np.clip(_EVALUATIONS / len(entry), 40, _MOST_CORNERS))
    return prices[_spread(np.arange(len(prices)), most)] if len(prices) else np.zeros(1)


def _padded(prices: Floats) -> tuple[float, float]:
    low, high = float(prices.min()), float(prices.max())
    margin = 0.12 * ((high - low) or abs(high) or 1.0)
    return low - margin, high + margin


def _supply_and_demand(
    case: AuctionCase, offers: Offers, corners: Floats, result: Result, shown: Integers, which: str
) -> Chart:
    periods, cleared = result.details["periods"], result.details["prices"]["energy_price"][shown]
    low, high = _padded(np.concatenate([corners, cleared]))
    nudge = 1e-9 * max(abs(low), abs(high))
    prices = np.sort(np.concatenate([[low, high], corners - nudge, corners + nudge]))
    entry, sellers = np.where(offers.optional, offers.entry()[0], -np.inf), len(case.bids.name)
    supply, bid_for = np.zeros(len(prices)), np.zeros(len(prices))
    for index, price in enumerate(prices):
        output = offers.output_at(price) * (entry <= price)
        supply[index], bid_for[index] = output[:sellers].sum(), -output[sellers:].sum()

    axes = canvas(3.6)
    axes.plot(supply, prices, color=BLUE, linewidth=2, label="supply")
    demands = axes.plot(bid_for[:, None] + periods["demand"][shown], prices, color=ORANGE, linewidth=1.2)
    demands[0].set_label("demand")
    served = periods.get("served", periods["demand"])[shown]
    axes.plot(served, cleared, "o", color=INK, label=f"{result.summary['pricing']} price")
    for point in zip(served, cleared, strict=True):
        axes.annotate(f"{point[1]:z.4g}", point, (-5, 5), textcoords="offset points", ha="right", fontsize=8)
    axes.set(xlabel="MW", ylabel="$/MWh", ylim=(low, high), xlim=(0, None))
    legend(axes)
    caption = "What each side would trade at a price. Start-up costs count: offers enter at average cost."
    return finish(axes, "Supply and demand", caption + which)


def _dual_functions(
    case: AuctionCase,
    offers: Offers,
    corners: Floats,
    periods: Table,
    prices: Table,
    shown: Integers,
    which: str,
) -> Chart:
    grid = small_multiples(len(shown), 3, 2.3)
    for axes, period in zip(grid, shown, strict=True):
        ends = np.array([prices["price_low"][period], prices["price_high"][period]])
        window = _window(corners, ends[np.isfinite(ends)])
        demand, optimal = periods["demand"][period], np.clip(ends, window[0], window[-1])
        values = [(price * demand - offers.best_profit(price).sum()) * case.period_hours for price in window]
        axes.plot(window, values, color=BLUE, label="dual function")
        axes.axhline(periods["cost"][period], color=RED, linewidth=1, linestyle="dashed", label="cost")
        axes.plot(
            optimal,
            [periods["dual_bound"][period]] * 2,
            "o-",
            color=INK,
            markersize=4,
            label="optimal prices",
        )
        _title(axes, periods, period)
    shared_legend(grid[0])
    caption = (
        "Its peak is the dual bound. Only where the peak reaches the cost does one price clear the market."
    )
    return finish(grid[0], "Dual function", caption + which)


def _window(corners: Floats, optimal: Floats) -> Floats:
    """Prices round the peak, close enough for a duality gap to show."""
    optimal = optimal if len(optimal) else corners[[0, -1]]
    reach = 0.15 * (np.ptp(corners) or abs(corners[0]) or 1.0)
    low, high = optimal.min() - reach, optimal.max() + reach
    inside = corners[(corners > low) & (corners < high)]
    return np.unique(np.concatenate([np.linspace(low, high, 25), inside, optimal]))


def _title(axes: Axes, periods: Table, period: int) -> None:
    verdict = (
        "equilibrium" if periods["equilibrium"][period] else f"gap ${periods['duality_gap'][period]:z,.6g}"
    )
    axes.set_title(f"{periods['demand'][period]:,.8g} MW: {verdict}", loc="left")
    axes.set(xlabel="$/MWh", ylabel="$")
