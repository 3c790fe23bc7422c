"""The limits of its own at which a participant stands, in each period."""

from math import inf

import numpy as np

from marketclear.explain.offers import PRODUCERS, Producer, producer
from marketclear.explain.words import size
from marketclear.model.arrays import Flags, Floats
from marketclear.model.auction import AuctionCase
from marketclear.report.arranged import Arranged

_ROUNDING = 5e-6  # MW, of a few cells of a table


def holds(result: Arranged, party: int, on: Flags) -> dict[str, Flags]:
    """Each description, and the periods of which it is true. A period has the first that fits."""
    kind = result.types[party]
    if kind in PRODUCERS:
        states = _of_producer(result, party, producer(result, party), on)
    else:
        states = {"store": _of_store, "link": _of_link, "consumer": _of_consumer, "contract": _of_contract}[
            kind
        ](result, party)
    left, found = np.ones(result.periods, dtype=bool), {}
    for text, periods in states.items():
        if (periods & left).any():
            found[text], left = periods & left, left & ~periods
    return found


def _reaches(value: Floats | float, limit: Floats | float) -> Flags:
    return np.asarray(value >= limit - _ROUNDING - 1e-7 * np.minimum(np.abs(limit), np.abs(value)))


def _level(limit: Floats) -> str:
    return f" of {size(limit[0])} MW" if (limit == limit[0]).all() else ""


def _of_producer(result: Arranged, party: int, offer: Producer, on: Flags) -> dict[str, Flags]:
    power, hours, unit = result.power[party], result.hours, offer.unit
    on = on | (result.types[party] in ("renewable", "supplier"))
    held, downward = result.held(party)
    was_on = np.append(unit.initial_hours > 0 if unit else True, on[:-1])
    starts, stops = on & ~was_on, on & ~np.append(on[1:], True)
    rise = np.diff(power, prepend=offer.initial_power) - offer.p_min * starts
    ramped = was_on | bool(unit and unit.ramp_across_starts)
    # Reserve that has no price takes no room that the output could not have.
    shares_ramp = np.append(unit is not None, result.reserves.shares_ramp & result.reserves.is_up)
    in_ramp = (result.awards[:, party] * (result.reserve_price > 0.0))[shares_ramp].sum(axis=0)
    up = on & ramped & _reaches(rise + in_ramp, offer.ramp_up * hours)
    down = on & was_on & _reaches(-rise, offer.ramp_down * hours)
    last = (
        stops
        & bool(unit and unit.ramp_across_starts)
        & _reaches(power - offer.p_min, offer.ramp_down * hours)
    )
    price, margin = result.energy_price[result.bus[party]], 1e-4 + 1e-5 * np.abs(result.energy_price).max()
    step = 1e-5 + 1e-7 * np.abs(power)
    is_above, is_below = (
        price > offer.marginal_cost(power + step) + margin,
        price < offer.marginal_cost(power - step) - margin,
    )
    is_spent = offer.energy_limit < inf and bool(
        _reaches(power.sum() * hours / len(power), offer.energy_limit / len(power))
    )
    return {
        "off, holding reserve": ~on & (held + downward > _ROUNDING),
        "off": ~on,
        "at its fixed output": _reaches(offer.p_min, offer.p_max),
        f"at its maximum{_level(offer.p_max)}": _reaches(power, offer.p_max),
        f"held back by its energy limit of {size(offer.energy_limit)} MWh": is_above & is_spent & ~up,
        "held back to leave room for reserve": is_above & _reaches(power + held, offer.p_max),
        "at its start-up limit": starts & _reaches(power + held, unit.startup_limit if unit else inf),
        "at its shut-down limit": stops & _reaches(power + held, unit.shutdown_limit if unit else inf),
        f"at its minimum{_level(offer.p_min)}": _reaches(offer.p_min, power),
        "held up to leave room for downward reserve": is_below & _reaches(offer.p_min + downward, power),
        "where its marginal cost meets the price": ~is_above & ~is_below,
        "rising as fast as its ramp allows": up,
        "falling as fast as its ramp allows": down,
        "as high as it can be and still stop in the next period": last,
        "held up by the ramp that it needs for the next period": is_below & np.append(up[1:], False),
        "held back by the ramp that it needs for the next period": is_above & np.append(down[1:], False),
        "between its limits, with the price above its marginal cost": is_above,
        "between its limits, with the price below its marginal cost": is_below,
    }


def _of_store(result: Arranged, party: int) -> dict[str, Flags]:
    stores, place, name = result.network.stores, result.place(party), [result.names[party]]
    charge, discharge, level = (
        result.matrix("storage", column, "unit", name)[0] for column in ("charge", "discharge", "level")
    )
    charges, discharges = charge > _ROUNDING, discharge > _ROUNDING
    is_full, is_empty = _reaches(level, stores.energy_max[place]), _reaches(stores.least_level[place], level)
    return {
        "charging and discharging at once": charges & discharges,
        f"charging at its limit{_level(stores.charge_max[place])}": charges
        & _reaches(charge, stores.charge_max[place]),
        "charging until full": charges & is_full,
        "charging up to its least level": charges & is_empty,
        "charging": charges,
        f"discharging at its limit{_level(stores.discharge_max[place])}": discharges
        & _reaches(discharge, stores.discharge_max[place]),
        "discharging down to its least level": discharges & is_empty,
        "discharging": discharges,
        "at rest, holding reserve": np.add(*result.held(party)) > _ROUNDING,
        "at rest and full": is_full,
        "at rest, at its least level": is_empty,
        "at rest": ~charges,
    }


def _of_link(result: Arranged, party: int) -> dict[str, Flags]:
    links, place, power, states = result.network.links, result.place(party), result.power[party], {}
    for sign, bus, limit in ((1.0, links.to_bus, links.limit), (-1.0, links.from_bus, links.reverse_limit)):
        sends, way = sign * power > _ROUNDING, f"sending to bus {result.buses[bus[place]]}"
        states[f"{way} at its limit{_level(limit[place])}"] = sends & _reaches(sign * power, limit[place])
        states[way] = sends
    return states | {"idle": np.abs(power) <= _ROUNDING}


def _of_consumer(result: Arranged, party: int) -> dict[str, Flags]:
    case, place, power = result.case, result.place(party), result.power[party]
    if isinstance(case, AuctionCase) and case.demand_bids:
        demand, bid = case.demand_bids.p_max[place], case.demand_bids.price[place]
    else:
        demand, bid = result.network.consumers.demand[place], result.network.consumers.price[place]
    gap = result.energy_price[result.bus[party]] - bid
    return {
        "served in full": _reaches(power, demand),
        "shed, in part or in whole": result.scheduled("shed")[party] > _ROUNDING,
        "not served in full, with the price above its bid": gap > 1e-4,
        "not served in full, with the price below its bid": gap < -1e-4,
        "served in part, with the price at its bid": np.abs(gap) <= 1e-4,
    }


def _of_contract(result: Arranged, party: int) -> dict[str, Flags]:
    extra = result.power[party] - result.network.contracts.schedule[result.place(party)]
    return {
        "selling to the market on top of its schedule": extra > _ROUNDING,
        "buying part of its schedule from the market": extra < -_ROUNDING,
        "at its schedule": np.abs(extra) <= _ROUNDING,
    }
