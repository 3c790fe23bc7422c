"""The answers of an auction's bids."""

import numpy as np

from marketclear.explain.answers import Answers, Rows
from marketclear.model.arrays import Flags, Floats
from marketclear.model.auction import AuctionCase
from marketclear.report.arranged import Arranged


class AuctionRespondents:
    def __init__(self, result: Arranged, case: AuctionCase, rule: str) -> None:
        """The pricing `rule` says what a bid may choose."""
        bids, buyers, self._hours = case.bids, case.demand_bids, case.period_hours
        wanted, value = (buyers.p_max, buyers.price) if buyers else np.zeros((2, 0))

        def column(of_bids: Floats | Flags, of_buyers: Floats | bool) -> Floats:
            return np.append(of_bids, np.broadcast_to(of_buyers, len(wanted)))[:, None]

        self._lower, self._upper = column(bids.p_min, -wanted), column(bids.p_max, False)
        self._linear, self._quadratic = column(bids.linear_cost, value), column(bids.quadratic_cost, False)
        self._fixed, self._must = column(bids.startup_cost, False), column(bids.must_run, True) > 0
        self._may = np.ones_like(self._must)
        if rule in ("marginal", "aic"):
            self._may = self._must | (result.scheduled("on") > 0)
        if rule == "marginal":
            self._must = self._may
        if rule == "aic":
            sells = (result.types == "bid")[:, None]
            self._upper = np.where(sells, np.maximum(result.power, self._lower), self._upper)
        roles = ["bid"] * len(bids.name) + ["demand"] * len(wanted)
        self.rows = Rows(np.arange(len(roles)), roles, np.zeros((len(roles), 1), dtype=np.int64))

    def answer(self, prices: Floats) -> Answers:
        margin, bend = prices[0] - self._linear, self._quadratic
        wanted = np.divide(margin, 2.0 * bend, out=np.where(margin > 0.0, np.inf, -np.inf), where=bend > 0.0)
        power = wanted.clip(self._lower, self._upper)
        on = self._must | (self._may & ((margin - bend * power) * power * self._hours > self._fixed))
        power = power * on
        return Answers(
            on, power[:, None], self._fixed * on, (self._linear + bend * power) * power * self._hours
        )

    def switching_cost(self, row: int, on: Flags) -> Floats:
        return self._fixed[row] * on
