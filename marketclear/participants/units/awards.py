"""The reserve products of units: what they may hold, and what they hold while they are off."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, rows_of
from marketclear.model.uc import Unit
from marketclear.participants.kind import ON, Bidders, PriceRange, Terms
from marketclear.participants.products.columns import AwardColumns, award_bounds
from marketclear.participants.products.greedy import Places, best_awards, packed
from marketclear.participants.products.holdings import Holdings, holdings_of
from marketclear.participants.setting import Setting
from marketclear.participants.units.fleet import Fleet
from marketclear.participants.units.reach import caps_of, ramp_steps, ramps_of, reserve_room
from marketclear.programme.builder import Builder


def offered_by(units: Sequence[Unit], setting: Setting) -> Holdings:
    ramps = np.array([(unit.ramp_up, unit.ramp_down) for unit in units]).reshape(-1, 2)
    names = [unit.name for unit in units]
    return holdings_of(setting.reserves, setting.reserve_offers, names, ramps, setting.hours).scaled(setting)


def marks_of(offered: Holdings) -> list[bytes]:
    """By unit: equal only where the offers are."""
    return [b"".join(column[unit].tobytes() for column in offered) for unit in range(len(offered.product))]


def holdings_by_design(offered: Holdings, fleet: Fleet, setting: Setting) -> Holdings:
    """An award shares the ramp only if that can bind."""
    stages, first = fleet.by_period(np.arange(len(fleet.count))), np.cumsum(fleet.count) - fleet.count
    own, headroom = rows_of(offered, fleet.case_row[first]), stages["headroom"]
    own = own.with_plain(0.0, np.where(setting.reserve > 0.0, np.inf, 0.0), True).cut_to(headroom)
    is_capped = stages["rise_binds"] | (np.minimum(stages["start_cap"], stages["stop_cap"]) < headroom)
    rises, falls = (np.asarray(each.any(axis=1))[:, None] for each in (is_capped, stages["fall_binds"]))
    binds = np.where(own.is_up, rises, falls)
    binds[:, 0] = True
    up, down = (room[:, None] for room in _rooms_off(stages))
    return packed(
        own._replace(
            shares_ramp=own.shares_ramp & binds,
            most_off=np.minimum(own.most_off, np.where(own.is_up[:, :, None], up, down)),
        )
    )


def foldable(holdings: Holdings, fleet: Fleet) -> tuple[Holdings, Flags]:
    """Without the rules that the unit programme cannot keep. Also the designs that lose none."""
    headroom = fleet.by_period(np.arange(len(fleet.count)))["headroom"][:, None]
    is_limited = ((holdings.most > 0.0) & (holdings.most < headroom)).any(axis=2) | holdings.within.any(
        axis=1
    )
    is_hard, is_nested = holdings.shares_ramp & (is_limited | ~holdings.is_up), holdings.is_nested
    loosened = holdings._replace(
        shares_ramp=holdings.shares_ramp & ~is_hard, within=holdings.within & is_nested[:, None, None]
    )
    return loosened, is_nested & ~is_hard.any(axis=1)


def awards_within(
    holdings: Holdings, fleet: Fleet, designs: Integers, on: Flags, output: Floats, wanted: Floats
) -> Floats:
    """As much of what is `wanted` as the rules allow, and then all that costs nothing. [row, slot, period]"""
    fleet, awards = replace(fleet, design_of_unit=designs), np.zeros(wanted.shape)
    stages = np.broadcast_to(fleet.by_period(designs), on.shape)
    rise = reserve_room(fleet, on, caps_of(fleet, on), output)
    running = stages["headroom"] - output, output, rise, ramps_of(fleet, on)[1] + ramp_steps(fleet, output)
    for runs, most, rooms in ((True, holdings.most, running), (False, holdings.most_off, _rooms_off(stages))):
        row, period = np.nonzero(on == runs)
        places, own = Places(designs[row], period), tuple(room[row, period] for room in rooms)
        most, price = places.of(most), places.of(holdings.price)
        asked = np.minimum(wanted[row, :, period], most)
        held = best_awards(holdings, places.holder, asked, asked, own, runs=runs)
        awards[row, :, period] = best_awards(holdings, places.holder, -np.abs(price), most, own, held, runs)
    return awards


def margins_at(
    holdings: Holdings, setting: Setting, places: Places, prices: PriceRange
) -> tuple[Floats, Floats]:
    """The lowest and the highest, by [place, slot]."""
    at, price = (
        (setting.reserve_node + 1 + holdings.product[places.holder], places.period[:, None]),
        holdings.price,
    )
    return prices.low[at] - places.of(price), prices.high[at] - places.of(price)


def write_off_line(
    model: Builder,
    holdings: Holdings,
    fleet: Fleet,
    bidders: Bidders,
    on: Terms,
    priced: tuple[Setting, PriceRange] | None = None,
) -> Terms:
    """off + on <= size, and the awards of those that are off. With prices, only those that may be best."""
    may_hold = holdings.most_off[bidders.designs].any(axis=1) & (bidders.required != ON)
    size, (bidder, period) = bidders.size[:, None], np.nonzero(may_hold)
    off, rows = model.add_columns(may_hold, 0.0, size), model.add_rows(may_hold, upper=size)
    model.add_terms(rows, off)
    model.add_terms(rows.ravel()[on.places], on.columns, on.amounts)
    places = Places(bidders.designs[bidder], period)
    up, down = rooms = _rooms_off(fleet.stages[fleet.stage_at(*places)])
    bounds: tuple[Floats | float, Floats] = 0.0, places.of(holdings.most_off)
    if priced:
        margins = margins_at(holdings, priced[0], places, priced[1])
        bounds = award_bounds(holdings, places, margins, (rooms, rooms), runs=False)
    awards = AwardColumns(model, holdings, places, bidder, off[may_hold], bounds)
    awards.limit(awards.is_up, up, up)
    awards.limit(~awards.is_up, down, down)
    return awards.quantity()


def _rooms_off(stages: np.ndarray) -> tuple[Floats, Floats]:
    return np.maximum(stages["p_min"] + stages["headroom"], 0.0), np.maximum(-stages["p_min"], 0.0)
