"""Economic dispatch without iteration: thesis section 2.2.2.

    minimise sum(linear_cost * p + quadratic_cost * p^2)  with  sum(p) = demand, lower <= p <= upper

Supply rises with the price. It jumps at the price of each linear cost, and is a straight line
between one breakpoint and the next, so the price follows from a search over the sorted breakpoints.
"""

from bisect import bisect_left
from math import inf, isfinite
from typing import NamedTuple

import numpy as np

from marketclear.dispatch.tolerance import balance_dust, dust
from marketclear.model.arrays import Floats, Integers
from marketclear.model.summation import stable_sum


class Dispatch(NamedTuple):
    """Every price from `price_low` to `price_high` supports `power`. An open end is infinite."""

    power: Floats
    price_low: float
    price_high: float


def economic_dispatch(
    lower: Floats, upper: Floats, linear_cost: Floats, quadratic_cost: Floats, demand: float
) -> Dispatch:
    """Meet demand at least cost. Tied suppliers share pro rata to `upper - lower`.

    The caller checks feasibility: a demand beyond the limits leaves everyone at the nearer one.
    """
    width = upper - lower
    first_price, last_price = linear_cost, linear_cost
    if quadratic_cost.any():
        first_price = linear_cost + 2 * quadratic_cost * lower
        last_price = linear_cost + 2 * quadratic_cost * upper
    curve = _SupplyCurve(width, first_price, last_price)
    floor = stable_sum(lower)
    wanted = demand - floor
    low, high = curve.price_interval(wanted, balance_dust(demand, floor))
    if not isfinite(low):
        return Dispatch(lower.astype(float), low, high)
    share = curve.shares(low, wanted)
    return Dispatch(np.where(share == 1.0, upper, lower + share * width), low, high)


def pick_price(price_low: float, price_high: float, otherwise: float = 0.0) -> float:
    """The price to publish: the cost of the last MW, else that of the next, else `otherwise`."""
    return next((price for price in (price_low, price_high) if isfinite(price)), otherwise)


class _SupplyCurve:
    """MW above the lower limits, against the price."""

    def __init__(self, width: Floats, first_price: Floats, last_price: Floats) -> None:
        self._width, self._first_price = width, first_price
        flexible = width > 0
        self._sloped = np.flatnonzero(flexible & (last_price > first_price))
        self._flat = flexible & (last_price <= first_price)

        self._step_width = width * self._flat

        self._slope_start, slope_end = first_price[self._sloped], last_price[self._sloped]
        self._slope_span = slope_end - self._slope_start
        self._slope_width = width[self._sloped]
        self._breakpoints = np.unique(np.concatenate([first_price[flexible], slope_end]))

    def price_interval(self, wanted: float, tolerance: float) -> tuple[float, float]:
        prices = self._breakpoints
        if not len(prices):
            return -inf, inf
        reached = bisect_left(prices, wanted - tolerance, hi=len(prices) - 1, key=self._supply)
        passed = reached
        if self._supply(prices[reached]) < wanted + tolerance:
            passed = bisect_left(prices, wanted + tolerance, lo=reached + 1, key=self._supply)
        if wanted <= tolerance:
            low = -inf
        elif self._supply(prices[reached], with_ties=False) <= wanted + tolerance:
            low = float(prices[reached])
        else:
            price = self._interpolate(prices[reached - 1], prices[reached], wanted)
            return price, price
        if passed == len(prices):
            return low, inf
        # Supply stays level up to a jump, but only up to the foot of a slope.
        jumps = self._supply(prices[passed], with_ties=False) <= wanted + tolerance
        return low, float(prices[passed if jumps else max(passed - 1, reached)])

    def shares(self, price: float, wanted: float) -> Floats:
        """The part of each width that is taken at the clearing price."""
        share = (self._first_price < price - dust(price)).astype(float)
        share[self._sloped] = self._slope_shares(price)
        tied = np.flatnonzero(self._flat & (np.abs(self._first_price - price) <= dust(price)))
        self._close_balance(share, wanted, tied, np.ones(len(tied)))
        # A nearly flat slope magnifies the rounding of the price, so the slopes take up what is left.
        margin = price - self._slope_start
        near = (margin >= -dust(price)) & (margin <= self._slope_span + dust(price))
        self._close_balance(share, wanted, self._sloped[near], 1 / self._slope_span[near])
        return share

    def _close_balance(self, share: Floats, wanted: float, takers: Integers, weight: Floats) -> None:
        """Move the takers' shares in proportion to their weights, each as far as it can go."""
        while len(takers):
            missing = wanted - stable_sum(share * self._width)
            moved = share[takers] + missing * weight / stable_sum(weight * self._width[takers])
            share[takers] = np.clip(moved, 0.0, 1.0)
            free = share[takers] == moved
            if free.all():
                return
            takers, weight = takers[free], weight[free]

    def _slope_shares(self, price: float) -> Floats:
        return np.minimum(np.maximum(price - self._slope_start, 0.0) / self._slope_span, 1.0)

    def _supply(self, price: float, with_ties: bool = True) -> float:
        taken = self._first_price <= price if with_ties else self._first_price < price
        stepped = float((self._step_width * taken).sum())
        if not len(self._sloped):
            return stepped
        return stepped + float((self._slope_shares(price) * self._slope_width).sum())

    def _interpolate(self, left: float, right: float, wanted: float) -> float:
        stepped = stable_sum(self._width[self._flat & (self._first_price <= left)])
        at_left, at_right = (
            stepped + stable_sum(self._slope_shares(price) * self._slope_width) for price in (left, right)
        )
        return float(left + (right - left) * (wanted - at_left) / (at_right - at_left))
