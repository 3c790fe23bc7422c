"""A result that is being explained, and those whom it can ask."""

from functools import cached_property

import numpy as np

from marketclear.explain.answers import Answers, Respondents, node_prices
from marketclear.explain.bids import AuctionRespondents
from marketclear.explain.market import MarketRespondents, assemble
from marketclear.explain.offers import PRODUCERS, producer
from marketclear.explain.price_rows import PriceRows
from marketclear.explain.words import Words
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.auction import AuctionCase
from marketclear.model.uc import UcCase
from marketclear.report.arranged import Arranged
from marketclear.uc.assembly import Assembly
from marketclear.uc.secure.assembly import NetworkAssembly


class Inquiry:
    def __init__(self, result: Arranged, first: int = 0) -> None:
        """In a window of a simulation, `first` periods come before those of the result."""
        self.result, self.first, self.prices = result, first, node_prices(result)
        self.rule = str(result.summary.get("pricing", "dual"))
        sizes = np.abs(result.energy_price[result.energy_price != 0.0])
        self.typical_price = float(np.median(sizes)) if len(sizes) else 1.0
        self.words = Words(result, self.typical_price, first)

    @cached_property
    def bound(self) -> Respondents:
        """With the choices that the pricing rule leaves them."""
        return self._respondents(self.rule)

    @cached_property
    def free(self) -> Respondents:
        return self._respondents("dual")

    @cached_property
    def rows(self) -> PriceRows:
        if self.result.network is None:
            return PriceRows(self.result, None, np.zeros(1, dtype=np.int64))
        assert isinstance(self._assembly, NetworkAssembly)
        return PriceRows(self.result, self._assembly.limits, self._assembly.order.buses)

    @cached_property
    def quadratic_cost(self) -> Floats:
        """By party, and then 0 for those rows that are no party."""
        result, case = self.result, self.result.case
        cost = np.zeros(len(result.names) + 1)
        if isinstance(case, AuctionCase):
            cost[: len(case.bids.name)] = case.bids.quadratic_cost
        if isinstance(case, UcCase):
            cost[: len(case.units)] = [unit.quadratic_cost for unit in case.units]
        if result.network:
            cost[:-1][result.types == "supplier"] = result.network.suppliers.quadratic_cost
        return cost

    @cached_property
    def on(self) -> Flags:
        return self.result.scheduled("on") > 0

    @cached_property
    def best_answers(self) -> Answers:
        return self.free.answer(self.prices)

    @property
    def answers_are_exact(self) -> bool:
        """Whether `bound` has just the choices from which the prices came, so that no tie can be missed."""
        result = self.result
        if self.rule == "marginal":
            return not (result.types == "store").any()
        return self.rule != "relaxed" or isinstance(result.case, AuctionCase)

    def reserve_offers(self, party: int, nodes: Integers) -> Floats:
        """[node, period]: what the party asks for reserve; 0 at a bus."""
        result, offers = self.result, np.zeros((len(nodes), self.result.periods))
        if party >= 0 and result.types[party] == "supplier":
            offers[nodes == len(result.buses)] = result.network.suppliers.reserve_cost[result.place(party)]
        if party >= 0 and result.reserves.name:
            listed = result.network.reserve_offers
            for product, row in enumerate(
                listed.rows_for([result.names[party]], result.reserves)[0].tolist()
            ):
                if row >= 0:
                    offers[nodes == len(result.buses) + 1 + product] = listed.price[row]
        return offers

    def energy_cost(self) -> Floats:
        """[party, period]: the offers for the scheduled energy, of those who produce."""
        result, case = self.result, self.result.case
        cost = np.zeros_like(result.power)
        if isinstance(case, AuctionCase):
            power, bids = result.power[: len(case.bids.name)], case.bids
            cost[: len(power)] = (bids.linear_cost[:, None] + bids.quadratic_cost[:, None] * power) * power
        else:
            for party in np.flatnonzero(np.isin(result.types, PRODUCERS)).tolist():
                cost[party] = producer(result, party).energy_cost(result.power[party])
        return cost * result.hours

    def delivered(self, row: int, node: int, period: int) -> float:
        """The MW that the schedule takes of a row of `bound` at a node, as far as the tables tell."""
        result, party, role = self.result, self.bound.rows.party[row], self.bound.rows.role[row]
        if not result.has_schedule or role in ("loop", "link"):
            return np.nan
        if node >= len(result.buses):
            return result.awards[node - len(result.buses), party, period]
        if role == "surplus":
            return -self._surplus[node, period]
        if role == "shed":
            return self._shed[party, period]
        power, network = result.power[party, period], result.network
        place = result.place(party)
        if role == "contract":
            return power - network.contracts.schedule[place, period]
        if role == "demand" and network:
            firm = network.consumers.demand[place, period] - network.consumers.dispatchable[place, period]
            return firm - self._shed[party, period] - power
        return -power if role == "demand" else power

    @cached_property
    def _shed(self) -> Floats:
        return self.result.scheduled("shed")

    @cached_property
    def _surplus(self) -> Floats:
        return self.result.by_bus("surplus")

    @cached_property
    def _assembly(self) -> Assembly:
        return assemble(self.result)

    def _respondents(self, rule: str) -> Respondents:
        if isinstance(self.result.case, AuctionCase):
            return AuctionRespondents(self.result, self.result.case, rule)
        return MarketRespondents(self.result, self._assembly, rule)
