"""The answers of the participants of `uc` and `network`, by the programmes that the market itself asks."""

from dataclasses import replace

import numpy as np

from marketclear.explain.answers import Answers, Rows
from marketclear.model.arrays import Flags, Floats, Integers, joined, rows_of
from marketclear.model.network import NetworkCase
from marketclear.model.uc import UcCase
from marketclear.participants.kind import FREE, OFF, ON, Bidders
from marketclear.participants.offers import Offers
from marketclear.participants.units.designs import build_fleet
from marketclear.report.arranged import Arranged
from marketclear.uc.assembly import Assembly
from marketclear.uc.secure.assembly import NetworkAssembly


def assemble(result: Arranged) -> Assembly:
    case, dc_model = result.case, str(result.summary.get("dc_model", "matpower"))
    if isinstance(case, NetworkCase):
        stores = replace(case.stores, simultaneous=np.ones(len(case.stores.name), dtype=bool))
        case = UcCase(
            period_minutes=case.period_minutes,
            demand=case.consumers.demand.sum(axis=0) + case.shunt.sum(),
            reserve=case.reserve,
            units=(),
            network=replace(case, stores=stores),
        )
    assert isinstance(case, UcCase)
    return Assembly(case) if case.network is None else NetworkAssembly(case, dc_model, 1)


class MarketRespondents:
    """First those who plan the whole horizon, then the offers for one period."""

    def __init__(self, result: Arranged, assembly: Assembly, rule: str) -> None:
        """The pricing `rule` says what a participant may choose."""
        self._units, self._market = assembly.case.units, assembly.market
        market, self._setting = self._market, self._market.setting
        self._node = np.arange(2)  # of the market's nodes, among ours
        if isinstance(assembly, NetworkAssembly):
            buses, products = assembly.order.buses, assembly.order.reserves
            self._node = np.concatenate([buses, [len(buses)], len(buses) + 1 + products])
        party, self._bidders = _bidders(result, assembly, rule)
        self._offers = _offers(result, assembly, rule)
        offers = self._offers
        ends = market.port_nodes(np.column_stack([offers.node, offers.far_node]))
        nodes = np.vstack([market.nodes[self._bidders.designs], ends])
        roles = result.types[party].tolist() + _roles(result, offers)
        self.rows = Rows(np.append(party, offers.party), roles, self._node[nodes])

    def answer(self, prices: Floats) -> Answers:
        market, offers, setting = self._market, self._offers, self._setting
        own = np.zeros((market.node_count, market.periods))
        own[: len(self._node)] = setting.per_period(prices[self._node])
        taken = np.where(offers.margin(own) > 0.0, offers.upper, offers.lower)
        shares = np.zeros((len(taken), market.ports, 1))
        shares[:, 0], shares[:, 1, 0] = 1.0, offers.far_share
        quantity = shares * taken[:, None] / setting.megawatt
        answers = [Answers(np.ones(taken.shape, dtype=bool), quantity, 0.0 * taken, offers.price * taken)]
        if len(self._bidders.designs):
            on, quantity, _ = market.respond(self._bidders, own)
            costs = market.costs(self._bidders.designs, on, quantity)
            answers.insert(0, Answers(on, quantity / setting.megawatt, *costs))
        return joined(answers)

    def switching_cost(self, row: int, on: Flags) -> Floats:
        if self.rows.role[row] != "unit":
            return np.zeros(len(on))
        fleet, only = build_fleet([self._units[self.rows.party[row]]], self._setting), np.zeros(1, np.int64)
        return (fleet.start_cost(only, on[None]) + fleet.stop_cost(only, on[None]))[0]


def _bidders(result: Arranged, assembly: Assembly, rule: str) -> tuple[Integers, Bidders]:
    """Each participant by itself, and its party. A lossy link whose way is not the market's choice has
    a second row, for the other way."""
    market = assembly.market
    party, designs = market.party, market.design_of_member
    required, ceiling = market.bidders.required[designs], None
    power, kind = result.power[party], result.types[party][:, None]
    on, is_free = result.scheduled("on")[party] > 0, required == FREE
    if rule == "aic":
        required = np.where((kind == "unit") & (required != ON), np.where(on, FREE, OFF), required)
        ceiling = np.where(kind == "link", np.inf, np.maximum(power, 0.0) * market.setting.megawatt)
    if rule == "marginal":
        # The tables do not tell the mode in which a store rests.
        mode = np.select([power > 0.0, power < 0.0], [ON, OFF], FREE)
        required = np.where(is_free, np.where(kind == "unit", on, mode), required)
    rows = np.arange(len(party))
    if rule == "marginal" or isinstance(result.case, NetworkCase):
        links, is_open = np.flatnonzero(kind == "link"), (kind == "link") & (required == FREE)
        rows = np.append(rows, links)
        required = np.vstack([np.where(is_open, ON, required), np.where(is_open, OFF, required)[links]])
    return party[rows], Bidders(designs[rows], np.ones_like(rows), required.astype(np.int8), ceiling)


def _offers(result: Arranged, assembly: Assembly, rule: str) -> Offers:
    """Those at buses. The others are penalties on a limit or a requirement, which `PriceRows` knows."""
    offers, megawatt = assembly.market.listed_offers, assembly.market.setting.megawatt
    offers = rows_of(offers, offers.node < len(result.buses))
    if rule != "aic":
        return offers
    is_contract = (result.types == "contract")[:, None]
    sold = megawatt * np.where(is_contract, result.scheduled("increment"), result.power)[offers.party]
    return offers._replace(
        upper=np.where(offers.sells[:, None], np.maximum(sold, offers.lower), offers.upper)
    )


def _roles(result: Arranged, offers: Offers) -> list[str]:
    kind, gives = result.types[offers.party], (offers.upper > 0.0).any(axis=1)
    nobody = np.where(offers.far_share != 0.0, "loop", "surplus")
    role = np.where(kind == "consumer", np.where(gives, "shed", "demand"), kind)
    return np.where(offers.party < 0, nobody, role).tolist()
