"""Why a participant does what it does, what it earns, and what it would rather do."""

from math import ceil

import numpy as np

from marketclear.explain.answers import Answers
from marketclear.explain.holds import holds
from marketclear.explain.inquiry import Inquiry
from marketclear.explain.offers import PRODUCERS, producer
from marketclear.explain.words import Term, size
from marketclear.model.arrays import Flags, Floats
from marketclear.model.auction import AuctionCase
from marketclear.model.simulation import is_rolled
from marketclear.report.arranged import Arranged

_CHOOSERS = ("unit", "bid")


def explain_unit(inquiry: Inquiry, party: int) -> list[str]:
    result, words = inquiry.result, inquiry.words
    kind, power = result.types[party], result.power[party]
    forth, back = {"consumer": ("takes", "gives"), "link": ("sends", "sends back")}.get(
        kind, ("gives", "takes")
    )
    given, taken = (float(np.maximum(sign * power, 0.0).sum() * result.hours) for sign in (1.0, -1.0))
    amounts = f"{forth} {size(given)}" + f" and {back} {size(taken)}" * bool(taken)
    lines = [
        f"{result.names[party]}, a {kind}{words.at(result.bus[party]) * (kind != 'link')}, {amounts} MWh."
    ]
    lines += [
        f"  {inquiry.words.periods(np.flatnonzero(when)).capitalize()}: {state}"
        for state, when in sorted(
            holds(result, party, inquiry.on[party]).items(), key=lambda item: item[1].argmax()
        )
    ]
    if kind in _CHOOSERS:
        lines += _commitment(inquiry, party)
    return lines + _earnings(inquiry, party) + _preference(inquiry, party) + _real_time(inquiry, party)


def _real_time(inquiry: Inquiry, party: int) -> list[str]:
    result = inquiry.result
    if "real_time_prices" not in result.tables:
        return []
    name, column = ("payments", "payment") if result.types[party] == "consumer" else ("profits", "profit")
    books = result.tables[name]
    total = float(books[column][books["unit"] == result.names[party]].sum())
    return [
        f"All that is day-ahead. With the real-time market, its {column} is {inquiry.words.money(total)}."
    ]


def books_of(result: Arranged, party: int) -> dict[str, float]:
    """Its row of `profits` or of `payments`; of `demand_bids`, the sum over its rows."""
    for name in ("day_ahead_profits", "day_ahead_payments", "profits", "payments", "demand_bids"):
        table = result.tables.get(name, {})
        if table and (rows := table["unit"] == result.names[party]).any():
            return {key: float(cells[rows].sum()) for key, cells in table.items() if cells.dtype.kind in "if"}
    return {}


def _best(inquiry: Inquiry, party: int) -> Answers | None:
    rows = np.flatnonzero(inquiry.free.rows.party == party)
    if len(rows) != 1:
        return None
    return Answers(*(part[rows[0]] for part in inquiry.best_answers))


def _commitment(inquiry: Inquiry, party: int) -> list[str]:
    """What its own rules decide, and for the rest what the prices do."""
    result, offer, on = inquiry.result, producer(inquiry.result, party), inquiry.on[party]
    lines, decided, index = [], np.zeros(result.periods, dtype=bool), np.arange(result.periods)
    rules: list[tuple[Flags, str]] = [(on & offer.must_run, "it is must_run")]
    if unit := offer.unit:
        if len(unit.commitment):
            rules.append(
                (np.array([state is not None for state in unit.commitment]), "its commitment is fixed")
            )
        key = "up" if unit.initial_hours > 0 else "down"
        left = getattr(unit, f"min_{key}_hours") - abs(unit.initial_hours)
        if left > 0.0:
            within = index < ceil(min(left / result.hours, result.periods) - 1e-9)
            rules.append((within, f"its minimum {key} time from before period 1 has not run out"))
    for when, why in rules:
        if (when & ~decided).any():
            lines.append(f"It has no choice in {inquiry.words.periods(index[when & ~decided])}: {why}.")
        decided |= when
    if (on & ~decided).any() and _lost(inquiry, party) < inquiry.words.least:
        lines.append("It runs where that pays: no other schedule would earn it more.")
    if not on.any() and not decided.all() and _lost(inquiry, party) < inquiry.words.least:
        lines += ["It stays off, since no run would earn more than it costs.", *_shortfall(inquiry, party)]
    return lines


def _shortfall(inquiry: Inquiry, party: int) -> list[str]:
    result, words, offer = inquiry.result, inquiry.words, producer(inquiry.result, party)
    price = result.energy_price[result.bus[party]]
    if offer.p_min.min() < 0.0:
        return []
    cheapest = offer.marginal_cost(offer.p_min)
    if (above := price > cheapest + words.least).any():
        when = inquiry.words.periods(np.flatnonzero(above))
        return [
            f"The price passes its energy offer in {when}, but too little for its other costs and limits."
        ]
    peak = f"the price{words.at(result.bus[party])} peaks at {words.price(price.max())}"
    return [
        f"The price never passes its energy offer, which starts at {words.price(cheapest.min())}: {peak}."
    ]


def _earnings(inquiry: Inquiry, party: int) -> list[str]:
    result, words, books = inquiry.result, inquiry.words, books_of(inquiry.result, party)
    kind, power, hours = result.types[party], result.power[party], result.hours
    currency = result.case.currency
    if kind == "consumer":
        mean = (
            f", or {words.price(books['payment'] / (power.sum() * hours))} {words.per_energy}"
            if power.sum()
            else ""
        )
        return [f"It pays {words.money(books['payment'])}{mean}."]
    held = result.awards[:, party]
    for_reserve = float((held * result.reserve_price).sum() * hours)
    terms: list[Term] = [(books["revenue"] - for_reserve, "for energy"), (for_reserve, "for reserve")]
    if kind == "store":
        bought = float((np.minimum(power, 0.0) * result.scheduled("price")[party]).sum() * hours)
        terms[:1] = [(terms[0][0] - bought, "for energy sold"), (bought, "for energy bought")]
    terms.append((books["side_payment"], "side payment"))
    offers = float(
        (inquiry.reserve_offers(party, len(result.buses) + np.arange(len(held))) * held).sum() * hours
    )
    costs = {"its reserve offers": offers}
    if kind in PRODUCERS:
        costs["its energy offers"] = float(producer(result, party).energy_cost(power).sum() * hours)
    if kind in _CHOOSERS:
        row = int(np.argmax(inquiry.free.rows.party == party))
        costs["its start-up and shut-down costs"] = float(
            inquiry.free.switching_cost(row, inquiry.on[party]).sum()
        )
    costs["its no-load cost" if kind in PRODUCERS else "its offers"] = books["cost"] - sum(costs.values())
    terms += [(-cost, name) for name, cost in costs.items()]
    dust = words.least + 1e-6 * result.periods * np.abs(inquiry.prices).max()  # the tables' MW are rounded
    terms = [term for term in terms if abs(term[0]) >= dust]
    if not terms:
        return ["It earns nothing."]
    return [f"It earns, in {currency}:", *words.sum_of(terms, books["profit"], "profit")]


def _lost(inquiry: Inquiry, party: int) -> float:
    """In the convex market everyone already does what earns most."""
    return books_of(inquiry.result, party).get("lost_opportunity", 0.0)


def _preference(inquiry: Inquiry, party: int) -> list[str]:
    result, words, lost = inquiry.result, inquiry.words, _lost(inquiry, party)
    if lost < words.least:
        return [] if result.types[party] in _CHOOSERS else ["At these prices it could do no better."]
    opening = f"At the market's prices it would gain {words.money(lost)}"
    if is_rolled(result.summary):
        return [f"{opening} by leaving the schedule, summed day by day."]
    best = _best(inquiry, party)
    if best is None or result.types[party] in ("consumer", "contract"):
        return [f"{opening} by following its own offers."]
    nodes = inquiry.free.rows.nodes[np.argmax(inquiry.free.rows.party == party)]
    wishes = _wishes(inquiry, party, best, best.quantity[nodes == nodes[0]].sum(axis=0))
    return [f"{opening} if it could {wishes}."]


def _wishes(inquiry: Inquiry, party: int, best: Answers, wanted: Floats) -> str:
    result, power = inquiry.result, inquiry.result.power[party]
    if result.types[party] == "link":
        return "choose what to send"
    wishes, same = [], np.ones(result.periods, dtype=bool)
    if result.types[party] in _CHOOSERS:
        on = inquiry.on[party]
        same = best.on == on
        if isinstance(result.case, AuctionCase):  # a bid that gains nothing by running is left as it is
            earned = (inquiry.prices[0] * wanted * result.hours) - best.fixed - best.variable
            same |= ~on & (earned < inquiry.words.least)
            wanted = wanted * (on | ~same)
        wishes += [
            f"run in {inquiry.words.periods(np.flatnonzero(when))}" for when in [~same & ~on] if when.any()
        ]
        wishes += [
            f"stay off in {inquiry.words.periods(np.flatnonzero(when))}"
            for when in [~same & on]
            if when.any()
        ]
    for sign, word in ((1.0, "more"), (-1.0, "less")):
        change = sign * (wanted - power) * same
        if (when := change > 1e-5 + 1e-6 * np.abs(power)).any():
            energy = size(change[when].sum() * result.hours)
            wishes.append(f"give {energy} MWh {word} in {inquiry.words.periods(np.flatnonzero(when))}")
    return ", and ".join(wishes) or "hold other amounts of reserve"
