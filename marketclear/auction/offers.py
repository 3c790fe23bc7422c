"""One model for every kind of bid, in $ per hour."""

from typing import NamedTuple

import numpy as np

from marketclear.dispatch.economic import Dispatch, economic_dispatch
from marketclear.dispatch.tolerance import balance_dust
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.auction import AuctionCase
from marketclear.model.summation import stable_sum


class Offers(NamedTuple):
    """A running offer sells `lower` to `upper` MW for fixed + linear * p + quadratic * p^2.

    An `optional` one may instead stay off at no cost; the others always run. A demand bid is an
    offer of negative power.
    """

    lower: Floats
    upper: Floats
    fixed: Floats
    linear: Floats
    quadratic: Floats
    optional: Flags

    def take(self, chosen: Flags | Integers | slice) -> "Offers":
        return Offers._make(column[chosen] for column in self)

    def join(self, other: "Offers") -> "Offers":
        return Offers._make(np.concatenate(pair) for pair in zip(self, other, strict=True))

    def times(self, count: Integers) -> "Offers":
        """Each offer as one that stands for `count` copies of it, all running alike."""
        return self._replace(
            lower=self.lower * count,
            upper=self.upper * count,
            fixed=self.fixed * count,
            quadratic=self.quadratic / np.maximum(count, 1),
        )

    def committed(self, running: Flags) -> "Offers":
        """With the choice made: what does not run can neither sell nor cost anything."""
        if not self.optional.any():
            return self
        return self.times(running.astype(np.int64))._replace(optional=np.zeros_like(running))

    def without_costs(self) -> "Offers":
        zero = np.zeros_like(self.fixed)
        return self._replace(fixed=zero, linear=zero, quadratic=zero)

    def variable_cost(self, power: Floats) -> Floats:
        if self.quadratic.any():
            return (self.linear + self.quadratic * power) * power
        return self.linear * power

    def cost(self, power: Floats) -> Floats:
        return self.fixed + self.variable_cost(power)

    def marginal_cost(self, power: Floats) -> Floats:
        return self.linear + 2 * self.quadratic * power

    def output_at(self, price: float) -> Floats:
        """The most profitable output when running; the largest, if there is a choice."""
        output = np.where(self.linear <= price, self.upper, self.lower)
        if self.quadratic.any():
            np.divide(price - self.linear, 2 * self.quadratic, out=output, where=self.quadratic > 0)
            np.clip(output, self.lower, self.upper, out=output)
        return output

    def running_profit(self, price: float) -> Floats:
        output = self.output_at(price)
        return price * output - self.cost(output)

    def best_profit(self, price: float) -> Floats:
        profit = self.running_profit(price)
        return np.maximum(profit, 0.0, out=profit, where=self.optional)

    def entry(self) -> tuple[Floats, Floats]:
        """The least average cost of each offer, and the output at which it is reached.

        Below this entry price an optional offer stays off. At it, its supply jumps to that output.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            unlimited = np.where(self.quadratic > 0, np.sqrt(self.fixed / self.quadratic), np.inf)
            output = np.clip(np.where(self.fixed < 0, 0.0, unlimited), self.lower, self.upper)
            spread = np.where(self.fixed == 0, 0.0, self.fixed / output)
        return spread + self.linear + self.quadratic * output, output

    def floor(self) -> float:
        """The least that can be supplied."""
        return stable_sum(self.lower[~self.optional])

    def tolerance(self, demand: float) -> float:
        return balance_dust(demand, self.floor())

    def spans(self, demand: float) -> bool:
        """Whether demand lies between the least and the most that can be supplied."""
        floor = self.floor()
        tolerance = balance_dust(demand, floor)
        return floor - tolerance <= demand <= stable_sum(self.upper) + tolerance

    def dispatch(self, demand: float) -> Dispatch:
        """The economic dispatch with every offer running."""
        return economic_dispatch(self.lower, self.upper, self.linear, self.quadratic, demand)


def flexible_offers(lower: Floats, upper: Floats, price: Floats) -> Offers:
    zero = np.zeros(len(price))
    return Offers(lower, upper, zero, price, zero, np.zeros(len(price), dtype=bool))


def offers_of(case: AuctionCase) -> Offers:
    """The bids of a case in their order, followed by its demand bids."""
    bids = case.bids
    can_run = bids.must_run | (bids.p_max > 0)
    fixed = bids.startup_cost * can_run / case.period_hours
    optional = ~bids.must_run & ((fixed != 0) | (bids.p_min > 0))
    offers = Offers(bids.p_min, bids.p_max, fixed, bids.linear_cost, bids.quadratic_cost, optional)
    if (buyers := case.demand_bids) is None:
        return offers
    return offers.join(flexible_offers(-buyers.p_max, np.zeros(len(buyers.p_max)), buyers.price))
