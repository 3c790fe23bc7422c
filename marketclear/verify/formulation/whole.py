"""The model of a whole case, whose least cost is the summary's `cost`."""

from collections import defaultdict

import numpy as np
from scipy.sparse import eye_array, kron

from marketclear.model.auction import AuctionCase
from marketclear.verify.formulation.algebra import Index, Linear, Model
from marketclear.verify.formulation.grid import Pairs, write_grid
from marketclear.verify.formulation.party import Frame, pay_for_square
from marketclear.verify.formulation.roster import Roster
from marketclear.verify.network_grid import Wiring


def market_model(roster: Roster, dc_model: str, pairs: Pairs | None, most_limits: int) -> Model:
    """A limit that stands for "unlimited" would let a whole number's tolerance pass for a real amount, so
    where one switches it, it is cut to the market's reach."""
    model, network, frame = Model(), roster.network, roster.frame(roster.unlimited, roster.reach)
    periods, delivered = frame.periods, defaultdict(list)
    for party in roster.parties:
        for place, amount in party.write(model, frame).delivers.items():
            delivered[place.good].append((place.at * periods, amount))
    buses = Index(roster.buses, periods)
    left = Linear.placed(delivered["power"], buses.size) + roster.fixed_injections.ravel()
    if network is not None and network.lines.name:
        left -= write_grid(Wiring(network, dc_model), model, pairs, most_limits)
    model.require("balance", buses, left, 0.0, 0.0)
    held = Linear.placed(delivered["reserve"], periods)
    model.require("requirement", Index(("reserve",), periods), held, frame.reserve, frame.reserve)
    if frame.reserves.name:
        _require_products(model, frame, delivered["award"])
    return model


def _require_products(model: Model, frame: Frame, awards: list[tuple[int, Linear]]) -> None:
    reserves, index = frame.reserves, Index(frame.reserves.name, frame.periods)
    is_soft = np.isfinite(reserves.shortfall_price)
    shortfall = model.decide("shortfall", index, 0.0, np.where(is_soft, np.inf, 0.0))
    model.pay(frame.hours * np.where(is_soft, reserves.shortfall_price, 0.0).ravel() * shortfall)
    meets = kron(1.0 * reserves.meets, eye_array(frame.periods), format="csr")
    awarded = Linear.placed(awards, index.size).mapped(meets)
    model.require("product", index, awarded + shortfall, reserves.requirement)


def auction_model(case: AuctionCase) -> Model:
    model, bids, periods, hours = Model(), case.bids, case.periods, case.period_hours
    index, reach = Index(tuple(bids.name), periods), np.abs(case.demand).max() + np.abs(bids.p_min).sum()
    buyers = case.demand_bids
    reach += 0.0 if buyers is None else buyers.p_max.sum()
    numbers = bids.p_min, bids.p_max, bids.startup_cost, bids.linear_cost, bids.quadratic_cost
    p_min, p_max, startup_cost, linear_cost, quadratic_cost = np.repeat(numbers, periods, axis=1)
    must_run = np.repeat(bids.must_run, periods)
    chooses = ~must_run & (p_max > 0.0) & ((startup_cost != 0.0) | (p_min > 0.0))
    p_max = np.minimum(p_max, reach)
    on = model.decide("on", index, 0.0, chooses, integer=True) + (~chooses & (must_run | (p_max > 0.0)))
    power = model.decide("power", index, p_min * ~chooses, p_max)
    model.require("p_min", index, power - p_min * on, 0.0, where=chooses & (p_min > 0.0))
    model.require("p_max", index, p_max * on - power, 0.0, where=chooses)
    model.pay(startup_cost * on + hours * linear_cost * power)
    pay_for_square(model, index, hours * quadratic_cost, (power, on), (p_min, p_max))
    supply = _by_period(power, periods)
    if buyers is not None:
        bought = model.decide("bought", Index(tuple(buyers.name), periods), 0.0, buyers.p_max[:, None])
        model.pay(-hours * np.repeat(buyers.price, periods) * bought)
        supply -= _by_period(bought, periods)
    model.require("balance", Index(("system",), periods), supply, case.demand, case.demand)
    return model


def _by_period(columns: Linear, periods: int) -> Linear:
    return Linear(np.zeros(periods), columns.entry % periods, columns.column, columns.factor)
