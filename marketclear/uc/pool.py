"""A cleared case as the pricing rules see it: by party, in the order and the MW of the case."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from marketclear.model.arrays import Flags, Floats, sums_by
from marketclear.model.errors import NoScheduleError
from marketclear.model.pool import PoolSchedule, Prices
from marketclear.model.watch import ExpiredError, Watch
from marketclear.uc.assembly import node_prices_of, party_names, published_prices
from marketclear.uc.clearing import Clearing
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.rule_prices import incremental_prices, marginal_prices, relaxed_prices


class UcPool:
    def __init__(self, clearing: Clearing, watch: Watch) -> None:
        assert clearing.schedule is not None
        self._case, self._market, self._solved = clearing.case, clearing.market, clearing.schedule
        self._guide, self._watch = clearing.guide, watch
        self._parties = len(party_names(self._case))
        self.dual_prices = clearing.dual_prices

    @cached_property
    def schedule(self) -> PoolSchedule:
        case, market, solved, offers = self._case, self._market, self._solved, self._market.listed_offers
        taken, nothing = (
            offers.shares_of(market.offers, market.pool_of_offer, solved.taken),
            0.0 * offers.price,
        )
        fixed_cost, variable_cost = market.costs(market.design_of_member, solved.on, solved.quantity)
        power, room = solved.quantity.transpose(1, 0, 2) / market.setting.megawatt
        held = room.sum(axis=0)
        return PoolSchedule(
            names=party_names(case),
            period_hours=case.period_hours,
            demand=case.demand,
            on=self._by_party(solved.on, taken > 0.0) > 0.0,
            power=self._by_party(power, taken / market.setting.megawatt),
            reserve=self._by_party(room * case.reserve / np.where(held > 0.0, held, 1.0), nothing),
            fixed_cost=self._by_party(fixed_cost, nothing),
            variable_cost=self._by_party(variable_cost, offers.price * taken),
        )

    def best_profit(self, prices: Prices) -> Floats:
        market, node_prices = self._market, node_prices_of(self._market, prices)
        scheduled = market.respond(market.bidders, node_prices).profit[market.design_of_member]
        return self._by_party(scheduled[:, None], market.listed_offers.best_profit(node_prices)[:, None])[
            :, 0
        ]

    def marginal_prices(self) -> Prices:
        return self._prices("marginal", lambda: marginal_prices(self._market, self._solved, self._watch))

    def relaxed_prices(self) -> Prices:
        return self._prices("relaxed", lambda: relaxed_prices(self._market, self._guide, self._watch))

    def incremental_prices(self) -> Prices:
        dual = self._guide.point
        return self._prices("aic", lambda: incremental_prices(self._market, self._solved, dual, self._watch))

    def _prices(self, rule: str, solve: Callable[[], Evaluation]) -> Prices:
        try:
            return published_prices(self._market, solve())
        except ExpiredError:
            raise NoScheduleError(
                f"the time limit ended the solve before the {rule} prices were proven"
            ) from None

    def _by_party(self, scheduled: Floats | Flags, offered: Floats | Flags) -> Floats:
        """Sums the rows of the participants and of the listed offers."""
        party, amounts = (
            np.append(self._market.party, self._market.listed_offers.party),
            np.vstack([scheduled, offered]),
        )
        width, is_party = amounts.shape[1], party >= 0
        places = party[is_party, None] * width + np.arange(width)
        return sums_by(places.ravel(), amounts[is_party].ravel(), self._parties * width).reshape(-1, width)
