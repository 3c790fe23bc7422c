"""The dispatch of a commitment, with ties broken by the rule of the case."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from marketclear.auction.offers import Offers
from marketclear.dispatch.economic import Dispatch
from marketclear.dispatch.tolerance import dust
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.auction import AuctionCase
from marketclear.model.summation import running_sum, stable_sum


class Award(NamedTuple):
    """A commitment with its dispatch, over offers and demand bids."""

    running: Flags
    dispatch: Dispatch
    continuum: bool  # whether other dispatches of this commitment cost the same


class TieBreak:
    """Ranks bids by lowest priority, then larger quantity, then name."""

    def __init__(self, case: AuctionCase) -> None:
        self._bids, self._buyers = case.bids, case.demand_bids
        self._sellers = len(case.bids.p_max)
        self.by_priority = case.tie_break == "priority"

    def order(self, offers: Integers) -> Integers:
        """These offers, best ranked first. Demand bids follow, in the order in which they are cut."""
        bids, sellers = self._bids, offers[offers < self._sellers]
        names = np.array([bids.name[index] for index in sellers.tolist()], dtype=str)
        sellers = sellers[np.lexsort((names, -bids.p_max[sellers].round(9), bids.priority[sellers].round(9)))]
        if self._buyers is None:
            return sellers
        buyers = offers[offers >= self._sellers] - self._sellers
        names = np.array([self._buyers.name[index] for index in buyers.tolist()], dtype=str)
        buyers = buyers[np.lexsort((names, -self._buyers.p_max[buyers].round(9)))]
        return np.concatenate([sellers, buyers[::-1] + self._sellers])

    def award(self, offers: Offers, running: Flags, demand: float) -> Award:
        """Dispatch a commitment. Where offers tie with demand bids, as much as possible is traded."""
        offers = offers.committed(running)
        dispatch, tolerance = offers.dispatch(demand), offers.tolerance(demand)
        dispatch.power[np.abs(dispatch.power) <= tolerance] = 0.0  # rounding must not switch a bid on
        tied = _flat_at(offers, dispatch.price_low)
        tied = tied[offers.upper[tied] > offers.lower[tied]]
        if len(tied) < 2:
            return Award(running, dispatch, continuum=False)
        if self.by_priority:
            tied = self.order(tied)
        lower, upper = offers.lower[tied], offers.upper[tied]
        width, shared = upper - lower, stable_sum(dispatch.power[tied] - lower)
        taken = (
            _in_turn(width, shared) if self.by_priority else _pro_rata(width, shared, tied < self._sellers)
        )
        taken[taken <= tolerance] = 0.0
        dispatch.power[tied] = np.where(taken >= width - tolerance, upper, lower + taken)
        return Award(running, dispatch, continuum=tolerance < shared < stable_sum(width) - tolerance)

    def first_of(self, offers: Offers, commitments: list[Flags], demand: float) -> Award:
        """Of these tied commitments, the one that gives most to the first-ranked bid, and so on down."""
        tolerance = offers.tolerance(demand)

        def better(one: Award, other: Award) -> Award:
            lead = other.dispatch.power - one.dispatch.power
            differing = self.order(np.flatnonzero(np.abs(lead) > tolerance))
            return other if len(differing) and lead[differing[0]] > 0 else one

        return reduce(better, (self.award(offers, running, demand) for running in commitments))

    def without_spare_bids(self, offers: Offers, award: Award, demand: float) -> Award:
        """Switch off, last rank first, each bid whose output those ahead can take at no extra cost."""
        tied = _flat_at(offers, award.dispatch.price_high)
        tied = self.order(tied[award.running[tied] & (tied < self._sellers)])
        room_ahead = np.cumsum(offers.upper[tied]) - offers.upper[tied] + offers.tolerance(demand)
        running, to_place = award.running.copy(), stable_sum(award.dispatch.power[tied])
        for bid, room in zip(tied[::-1], room_ahead[::-1], strict=True):
            if offers.optional[bid] and offers.fixed[bid] == 0 and room >= to_place:
                running[bid] = False
            else:
                to_place -= offers.lower[bid]
        return self.award(offers, running, demand)


def _flat_at(offers: Offers, price: float) -> Integers:
    if not np.isfinite(price):
        return np.zeros(0, dtype=np.int64)
    near = np.flatnonzero(np.abs(offers.linear - price) <= dust(price))
    return near[offers.quadratic[near] == 0]


def _in_turn(width: Floats, amount: float) -> Floats:
    ahead = np.concatenate([[0.0], running_sum(width[:-1])])
    return np.clip(amount - ahead, 0.0, width)


def _pro_rata(width: Floats, amount: float, sells: Flags) -> Floats:
    taken = np.zeros(len(width))
    for side in (sells, ~sells):
        if side.any():
            room = stable_sum(width[side])
            taken[side] = width[side] * min(max(amount / room, 0.0), 1.0)
            amount -= room
    return taken
