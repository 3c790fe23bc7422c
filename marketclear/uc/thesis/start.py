"""The starting prices and the box of thesis section 5.2."""

import numpy as np

from marketclear.dispatch.economic import economic_dispatch, pick_price
from marketclear.model.arrays import Floats
from marketclear.model.errors import OptionError
from marketclear.participants.units.fleet import BEND, SLOPE, Fleet
from marketclear.participants.units.kind import Units
from marketclear.participants.units.segments import cost_segments
from marketclear.uc.market import Market


def fleet_of(market: Market) -> Fleet:
    """The thesis knows only units on one bus."""
    part, *others = market.parts
    if others:
        raise OptionError("the methods and the recovery of the thesis know no energy_limit: leave them out")
    assert isinstance(part.kind, Units)
    return part.kind.fleet


def starting_prices(market: Market) -> Floats:
    """The price of each period's dispatch with every unit on and free to fall to zero. Reserve is free."""
    fleet, offers = fleet_of(market), market.offers
    designs, stages = market.bidders.designs, fleet.stages_of(market.bidders.designs)
    minimum, first_piece = fleet.stages["p_min"][stages], fleet.negated_cost[stages, 0]
    design, _, width, slope, bend = cost_segments(fleet, designs, {})
    # One more segment for each design carries its cost on from p_min down to zero.
    count = fleet.count[np.concatenate([designs, design]), None]
    slope_at_zero = -first_piece[..., SLOPE] - 2.0 * first_piece[..., BEND] * minimum
    capacities, slopes, bends, taken = (
        np.broadcast_to(part, (len(part), market.periods))
        for part in (
            np.vstack([minimum.clip(0.0), width]) * count,
            np.vstack([slope_at_zero, slope]),
            np.vstack([first_piece[..., BEND], bend]) / count,
            (-minimum).clip(0.0) * fleet.count[:, None],
        )
    )
    energy = np.zeros(market.periods)
    for period, demand in enumerate(market.rows.requirement[: market.periods] + taken.sum(axis=0)):
        lower = np.pad(offers.lower[:, period], (len(count), 0))
        upper = np.concatenate([capacities[:, period], offers.upper[:, period]])
        linear = np.concatenate([slopes[:, period], offers.price[:, 0]])
        quadratic = np.pad(bends[:, period], (0, len(offers.price)))
        dispatch = economic_dispatch(lower, upper, linear, quadratic, demand)
        energy[period] = pick_price(dispatch.price_low, dispatch.price_high)
    return market.rows.padded(energy)


def box_size(market: Market) -> float:
    """(5.1): the most that a unit can spend in one period, taken as a limit on prices."""
    fleet, designs = fleet_of(market), market.bidders.designs
    running = fleet.running_cost(designs, fleet.by_period(designs)["headroom"]).max(axis=1)
    starting = fleet.start_costs.max(axis=1)
    return float(np.max(running + starting, initial=market.price_scale))
