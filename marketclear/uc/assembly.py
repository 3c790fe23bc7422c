"""From a case to a market, and from its solution back to the parties and the units of the case.

This and `secure/assembly.py` are the only places that list the kinds of participant.
"""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import cached_property
from math import frexp, ldexp
from typing import NamedTuple, Self

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, sums_by
from marketclear.model.errors import Imbalance
from marketclear.model.pool import Prices
from marketclear.model.reserves import ReserveOffers, Reserves
from marketclear.model.uc import UcCase
from marketclear.participants.renewables import renewable_offers
from marketclear.participants.setting import Setting
from marketclear.participants.units.parting import unit_kinds
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.market import Market
from marketclear.uc.rows import Rows
from marketclear.uc.search.dispatch import Schedule

RESERVE = "reserve"  # the name of its family of rows; the balance of an island is named by its number

# Times the peak. A larger capacity stands for "unlimited", and would drown the prices in its rounding.
_UNLIMITED = 1e7
# The same for the search, in which a participant that is on in a tiny share would pass for off.
_OVERSIZED, _ENOUGH = 100.0, 4.0
_USUAL_PEAKS = 2.0**4, 2.0**18  # MW for which the solvers' tolerances are made


class Sales(NamedTuple):
    """By [party, period], in MW of the case and $."""

    on: Flags
    power: Floats
    reserve: Floats
    fixed_cost: Floats
    variable_cost: Floats


class Assembly:
    """Units and renewables on one bus."""

    def __init__(self, case: UcCase, threads: int = 1) -> None:
        self.case, self.names = (
            case,
            [party.name for group in (case.units, case.renewables) for party in group],
        )
        buses, taken = self.sizes()
        reserves, offers = self.products()
        peak = float(np.max(taken + case.reserve + reserves.requirement.sum(axis=0))) or 1.0
        setting = Setting(
            periods=case.periods,
            hours=case.period_hours,
            demand=case.demand,
            reserve=case.reserve,
            peak=peak,
            unlimited=_UNLIMITED * peak,
            megawatt=1.0 if _USUAL_PEAKS[0] <= peak <= _USUAL_PEAKS[1] else ldexp(1.0, 10 - frexp(peak)[1]),
            reserve_node=buses,
            threads=threads,
            reserves=reserves,
            reserve_offers=offers,
        )
        self.market = self.build(setting)

    def sizes(self) -> tuple[int, Floats]:
        """The buses, and the most MW that is taken in each period."""
        return 1, np.abs(self.case.demand) + self.pumping().sum()

    def most_taken(self) -> float:
        """The peak, with what is left out of it for being endless or lost on the way."""
        return self.market.setting.peak

    def products(self) -> tuple[Reserves, ReserveOffers]:
        return Reserves.none(self.case.periods), ReserveOffers.none(self.case.periods)

    def pumping(self) -> Floats:
        """The most MW that each unit with a negative limit can take, as a column."""
        return np.array([-unit.lowest for unit in self.case.units if unit.lowest < 0.0])[:, None]

    def build(self, setting: Setting) -> Market:
        case = self.case
        balance = 0, np.array([1.0, 0.0]), np.arange(case.periods), case.demand * setting.megawatt
        rows = with_reserve(Rows.none(case.periods, 2).extended([balance], one_sided=False), setting)
        offers = renewable_offers(case.renewables, len(case.units), setting)
        return Market(setting, unit_kinds(case.units, setting), offers, rows, None)

    @cached_property
    def for_search(self) -> Self:
        """The same schedules, with capacities cut to what the market can take. Its dual prices differ."""
        setting, most = self.market.setting, self.most_taken()
        if np.all(self.market.capacity <= _OVERSIZED * most * setting.megawatt):
            return self
        cut = copy.copy(self)
        cut.market = cut.build(replace(setting, unlimited=_ENOUGH * most))
        return cut

    def contradictions(self) -> list[Imbalance]:
        """Whatever has limits of its own that leave it no choice at all."""
        return [imbalance for part in self.market.parts for imbalance in part.kind.contradictions()]

    def label_of(self, family: Hashable) -> Hashable:
        """The name of a family of rows, as another case would know it."""
        return family

    def with_limits(self, periods: Mapping[Hashable, Integers]) -> Rows:
        """The market's rows, and those limits among the labels that it has, in the periods given."""
        return self.market.rows

    def published_prices(self, point: Evaluation) -> Prices:
        return Prices(*self.market.setting.per_hour(point.node_prices)[:2])

    def best_profit(self, prices: Prices) -> Floats:
        """By party."""
        market, node_prices = self.market, np.zeros((self.market.node_count, self.case.periods))
        hourly = np.vstack([prices.energy, np.maximum(prices.reserve, 0.0)])
        if prices.requirements is not None:
            hourly = np.vstack([hourly, market.setting.reserves.meets.T @ prices.requirements])
        node_prices[: len(hourly)] = market.setting.per_period(hourly)
        scheduled = market.respond(market.bidders, node_prices).profit[market.design_of_member]
        return self._by_party(scheduled[:, None], market.listed_offers.best_profit(node_prices)[:, None])[
            :, 0
        ]

    def sales(self, solved: Schedule) -> Sales:
        """Where more reserve is there than is needed, awards are pro rata."""
        market, offers, scale = self.market, self.market.listed_offers, self.market.setting.megawatt
        taken = offers.shares_of(market.offers, market.pool_of_offer, solved.taken)
        shown = [kind.published(solved.on[own], solved.quantity[own]) for kind, _, own in market.parts]
        power, room = (np.concatenate(part) for part in zip(*shown, strict=True))
        fixed_cost, variable_cost = market.costs(market.design_of_member, solved.on, solved.quantity)
        held, nothing = room.sum(axis=0), np.zeros_like(taken)
        return Sales(
            self._by_party(solved.on, taken > 0.0) > 0.0,
            self._by_party(power, taken) / scale,
            self._by_party(room * self.case.reserve / np.where(held > 0.0, held, 1.0), nothing),
            self._by_party(fixed_cost, nothing),
            self._by_party(variable_cost, offers.price * taken),
        )

    def _by_party(self, scheduled: Floats | Flags, offered: Floats | Flags) -> Floats:
        """Sums the rows of the participants and of the listed offers."""
        party = np.append(self.market.party, self.market.listed_offers.party)
        amounts, width = np.vstack([scheduled, offered])[party >= 0], scheduled.shape[1]
        places = party[party >= 0, None] * width + np.arange(width)
        return sums_by(places.ravel(), amounts.astype(float).ravel(), len(self.names) * width).reshape(
            -1, width
        )


def with_reserve(rows: Rows, setting: Setting) -> Rows:
    periods, weights = (
        np.flatnonzero(setting.reserve > 0.0),
        np.arange(rows.weights.shape[1]) == setting.reserve_node,
    )
    return rows.extended(
        [(RESERVE, 1.0 * weights, periods, setting.reserve[periods] * setting.megawatt)], one_sided=True
    )
