"""A cleared period as the pricing rules see it. Every answer is in closed form."""

import numpy as np

from marketclear.auction.clearing import Auctioneer, Clearing
from marketclear.auction.dual import solve_dual
from marketclear.auction.ties import Award
from marketclear.dispatch.economic import pick_price
from marketclear.dispatch.tolerance import dust
from marketclear.model.arrays import Floats
from marketclear.model.pool import PoolSchedule, Prices
from marketclear.model.summation import stable_sum


class AuctionPool:
    def __init__(self, auctioneer: Auctioneer, clearing: Clearing, award: Award) -> None:
        bids, hours = auctioneer.case.bids, auctioneer.case.period_hours
        self._offers, self._clearing, self._award = auctioneer.offers, clearing, award
        self._sellers = auctioneer.offers.take(slice(len(bids.p_max)))
        power, unserved = np.split(award.dispatch.power, [len(bids.p_max)])
        on = bids.must_run | (power > 0)
        self.bought = 0.0 - unserved  # MW by demand bid
        self.dual_prices = _energy_only(clearing.dual.price)
        self.schedule = PoolSchedule(
            names=bids.name,
            period_hours=hours,
            demand=np.array([clearing.demand + stable_sum(self.bought)]),
            on=on[:, None],
            power=power[:, None],
            reserve=np.zeros((len(power), 1)),
            fixed_cost=(bids.startup_cost * on)[:, None],
            variable_cost=(self._sellers.variable_cost(power) * hours)[:, None],
        )

    def best_profit(self, prices: Prices) -> Floats:
        return self._sellers.best_profit(prices.energy[0]) * self.schedule.period_hours

    def marginal_prices(self) -> Prices:
        """Where no running bid can move, every price is a dual, and the dual price is taken."""
        _, low, high = self._award.dispatch
        return _energy_only(pick_price(low, high, otherwise=self._clearing.dual.price))

    def relaxed_prices(self) -> Prices:
        """In one period the tight relaxation of each bid is its convex hull."""
        return self.dual_prices

    def incremental_prices(self) -> Prices:
        offers = self._offers
        output = np.concatenate([self.schedule.power[:, 0], np.zeros(len(self.bought))])
        limited = offers._replace(upper=output).take(self._award.running)
        dual = solve_dual(limited, self._clearing.demand)
        return _energy_only(pick_price(dual.price_low, dual.price_high, otherwise=self._clearing.dual.price))

    def rejected_prices(self) -> Prices:
        """The least entry price, from the dual price up, of a bid that sells nothing; else the dual price."""
        price = self._clearing.dual.price
        entry_price, _ = self._sellers.take(~self.schedule.on[:, 0] & (self._sellers.upper > 0)).entry()
        dearer = entry_price[entry_price >= price - dust(price)]
        return _energy_only(float(dearer.min()) if len(dearer) else price)


def _energy_only(price: float) -> Prices:
    return Prices(np.array([price]), np.zeros(1))
