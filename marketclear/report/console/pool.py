"""The sections of an auction and of a unit commitment."""

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.result import Table
from marketclear.report.console.commitment import commitment_chart
from marketclear.report.console.figures import (
    DUST,
    amount,
    bars,
    count,
    decimals_for,
    pick_columns,
    pick_rows,
    show_periods,
    show_some,
    show_start,
    show_table,
    without_zeros,
)
from marketclear.report.console.profits import profits
from marketclear.report.layout import Line, heading, note
from marketclear.report.row_bytes import row_count

_MOST_PERIODS_ACROSS = 6
_MOST_OFFERS = 20


def pool_sizes(tables: dict[str, Table], participant: str) -> list[str]:
    participants = [count(row_count(tables["profits"]), participant)] if "profits" in tables else []
    return [*participants, count(row_count(tables["prices"]), "period")]


def uc_sections(tables: dict[str, Table], width: int, stored: Floats | float = 0.0) -> list[Line]:
    """`stored` is the MW that stores take from the output in each period, less what they give."""
    prices = tables["prices"]
    periods = row_count(prices)
    table = pick_columns(prices, ["period"])
    if "schedule" in tables:
        table["demand"] = tables["schedule"]["power"].reshape(periods, -1).sum(axis=1) - stored
        table["units_on"] = tables["schedule"]["on"].reshape(periods, -1).sum(axis=1)
    table |= without_zeros(pick_columns(prices, ["energy_price", "reserve_price"]), "reserve_price")
    table |= _consumer_price(prices)
    lines = _price_section({**table, "": bars(prices["energy_price"])}, prices)
    if "schedule" in tables:
        lines += [*commitment_chart(tables["schedule"], periods, width), *profits(tables["profits"])]
    return lines + comparison_section(tables)


def auction_sections(tables: dict[str, Table], width: int) -> list[Line]:
    prices, periods = tables["prices"], tables["periods"]
    table = {
        **pick_columns(periods, ["period", "demand", "served"]),
        "energy_price": prices["energy_price"],
        **_consumer_price(prices),
        **_dual_interval(prices),
        **pick_columns(periods, ["cost", "duality_gap"]),
        "equilibrium": np.where(periods["equilibrium"], "yes", "no"),
    }
    lines = _price_section(without_zeros(table, "duality_gap"), prices)
    lines += _accepted_offers(tables["schedule"], row_count(prices), width) + profits(tables["profits"])
    if "demand_bids" in tables:
        shown = ["period", "unit", "power", "bid_price", "price", "payment", "surplus"]
        lines += heading("Demand bids", "MW, $/MWh and $")
        lines += show_start(pick_columns(tables["demand_bids"], shown), "demand_bids")
    if "solutions" in tables:
        lines += _solutions(tables["solutions"], periods)
    return lines + comparison_section(tables)


def _price_section(table: Table, prices: Table) -> list[Line]:
    price = table["energy_price"]
    return [*heading("Prices", "in $/MWh, demand in MW"), *show_periods(table, prices, price, price)]


def _consumer_price(prices: Table) -> Table:
    """Shown only where it tells something new."""
    shown = pick_columns(prices, ["consumer_price"])
    return shown if shown and (np.abs(shown["consumer_price"] - prices["energy_price"]) > DUST).any() else {}


def _dual_interval(prices: Table) -> Table:
    low, high = prices["price_low"], prices["price_high"]
    decimals = decimals_for(prices["energy_price"])
    ends = [(amount(start, decimals), amount(end, decimals)) for start, end in zip(low, high, strict=True)]
    if all(start == end for start, end in ends):
        return {}
    return {"dual_interval": np.array(["" if start == end else f"{start} to {end}" for start, end in ends])}


def _accepted_offers(schedule: Table, periods: int, width: int) -> list[Line]:
    if "type" in schedule:
        schedule = pick_rows(schedule, schedule["type"] == "supplier")
    if periods > _MOST_PERIODS_ACROSS:
        return commitment_chart(schedule, periods, width)
    power = schedule["power"].reshape(periods, -1)
    names = schedule["unit"][: power.shape[1]]
    table = {"bid": names, **{f"period_{period + 1}": power[period] for period in range(periods)}}
    offers = np.arange(len(names))
    if len(offers) > _MOST_OFFERS:
        offers = np.sort(np.argsort(-power.sum(axis=0), kind="stable")[:_MOST_OFFERS])
        offers = offers[power[:, offers].any(axis=0)]
    which = f"The {len(offers)} largest of {power.any(axis=0).sum():,} accepted bids"
    return [*heading("Accepted", "MW"), *show_some(table, "schedule", offers, which)]


def _solutions(solutions: Table, periods: Table) -> list[Line]:
    running = pick_rows(solutions, solutions["on"] == 1)
    shown = pick_columns(running, ["period", "solution", "unit", "power", "price", "profit"])
    lines = [*heading("Optimal commitments", "the bids that run"), *show_start(shown, "solutions")]
    for flags, remark in [
        (solutions["stands_for"] != 1, "Some stand for several swaps of identical bids"),
        (solutions["continuum"], "Some have a continuum of optimal dispatches"),
        (periods["cut_off"], "The list is cut off: there are more"),
    ]:
        if flags.any():
            lines.append(note(remark))
    return lines


def comparison_section(tables: dict[str, Table]) -> list[Line]:
    if "comparison" not in tables:
        return []
    table = dict(tables["comparison"])
    own_schedule = table.pop("own_schedule").astype(bool)
    table["rule"] = np.where(own_schedule, table["rule"] + " *", table["rule"])
    remarks = [note("* picks its own schedule")] if own_schedule.any() else []
    return [*heading("Pricing rules", "$"), *show_table(table), *remarks]
