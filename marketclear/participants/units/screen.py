"""Two proofs that a unit gains nothing from fractional commitments, each far cheaper than its programme."""

from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import FREE, PORTS, Bidders, Responses
from marketclear.participants.units.fleet import Fleet
from marketclear.participants.units.response.oracle import Oracle


class Screen:
    def __init__(self, fleet: Fleet, reserve_node: int) -> None:
        limits = fleet.limits.copy()
        limits["ramped"] = False
        self._fleet, self._reserve_node = fleet, reserve_node
        self._without_ramps = Oracle(replace(fleet, limits=limits), reserve_node)

    def may_gain(self, bidders: Bidders, whole: Responses, prices: Floats) -> Flags:
        """`whole` are the bidders' best answers to the prices without fractions."""
        # Without ramps the relaxation is the convex hull, so fractions at most make up for the ramps.
        suspect = self._without_ramps.respond(bidders, prices).profit > whole.profit + 1e-12 * np.abs(
            whole.profit
        )
        suspect &= self._fleet.limits["ramped"][bidders.designs] & (bidders.required == FREE).any(axis=1)
        stages = self._fleet.stages[self._fleet.stage_at(bidders.designs, 0)]
        # The second proof needs constant limits, and runs that begin and end within a ramp of the minimum.
        gentle = (stages["start_cap"] <= stages["ramp_up"]) & (stages["stop_output"] <= stages["ramp_down"])
        gentle &= self._fleet.limits["steady"][bidders.designs]
        rows = np.flatnonzero(suspect & gentle & whole.on.all(axis=1))
        designs, (power, reserve) = bidders.designs[rows], whole.quantity[rows, :PORTS].transpose(1, 0, 2)
        own_prices = prices[self._fleet.limits["bus"][designs]], prices[self._reserve_node]
        suspect[rows] = _outage_may_pay(self._fleet, designs, power, reserve, own_prices)
        return suspect


def _outage_may_pay(
    fleet: Fleet, designs: Integers, power: Floats, reserve: Floats, prices: tuple[Floats, Floats]
) -> Flags:
    """For units that run throughout with this power and reserve.

    A fractional commitment is a mix of whole ones. Fill each outage in the mix with the unit's schedule,
    held to one ramp from zero in the outage's first and last periods, to two in the next, and so on.
    The mix then runs throughout and keeps its ramps. If no filling loses money, the mix was no better.
    """
    limits, periods = fleet.limits[designs, None], fleet.periods
    stage = fleet.stages[fleet.stage_at(designs, 0), None]
    output, step = power - stage["p_min"], np.minimum(stage["ramp_up"], stage["ramp_down"])

    def profit(cap: Floats) -> Floats:
        held = np.minimum(output, cap)
        revenue = prices[0] * (stage["p_min"] + held) + prices[1] * (np.minimum(output + reserve, cap) - held)
        return revenue - fleet.running_cost(designs, held)

    full = profit(stage["headroom"])
    # What the caps cost, by the outage's first period and by the first period after it.
    opening, closing = np.zeros((2, len(designs), periods + 1))
    for depth in range(periods):
        if np.all((depth + 1) * step >= stage["headroom"]):
            break
        loss = np.maximum(full - profit((depth + 1) * step), 0.0)
        opening[:, : periods - depth] += loss[:, depth:]
        closing[:, depth + 1 : periods] += loss[:, : periods - depth - 1]

    # The outage under way at the outset is filled by starting at once. It has no minimum length.
    was_off = ~limits["initially_on"]
    opening[:, :1] = np.where(was_off, fleet.first_start_cost[designs, :1], opening[:, :1])
    last_stop = np.arange(periods) - limits["min_down"]  # before a start in each period
    may_start = (last_stop >= 0) | (was_off & (np.arange(periods) > 0))

    earned = np.cumsum(np.pad(full, ((0, 0), (1, 0))), axis=1)
    dearest = np.maximum.accumulate(earned + opening, axis=1)[:, :-1]
    saved_start = fleet.start_costs[designs].min(axis=1)
    filling = (earned - closing)[:, :-1] - np.take_along_axis(dearest, last_stop.clip(0), axis=1)
    return (may_start & (filling < -saved_start[:, None])).any(axis=1) | (earned[:, -1] < dearest[:, -1])
