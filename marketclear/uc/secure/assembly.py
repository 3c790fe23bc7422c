"""From a case with a network to a market, and from its solution back to the case's order and units.

It is solved with every list in the order of its names, so that the order of the file changes nothing.
"""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from marketclear.grid.causes import closed_lines
from marketclear.grid.limits import Limit, Limits
from marketclear.model.arrays import Floats, Integers, joined, rows_of, sums_by
from marketclear.model.awards import Awards
from marketclear.model.errors import Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.parties import Parties
from marketclear.model.pool import (
    LimitPrices,
    NetworkSchedule,
    NodalPrices,
    Prices,
    ProductPrices,
    StoreSchedule,
)
from marketclear.model.records import name_order, reorder, take_records
from marketclear.model.reserves import ReserveOffers, Reserves
from marketclear.model.uc import UcCase
from marketclear.participants.consumers import adjustments, bids, fixed_deliveries, shedding
from marketclear.participants.links import ChoosingLinks, must_choose, transfer_offers
from marketclear.participants.offers import NO_PARTY, Offers, offers_of
from marketclear.participants.renewables import renewable_offers
from marketclear.participants.setting import Setting
from marketclear.participants.stores.kind import Stores
from marketclear.participants.stores.reach import backed_levels, levels_of
from marketclear.participants.stores.storage import flows_of
from marketclear.participants.suppliers.kind import Suppliers
from marketclear.participants.units.parting import unit_kinds
from marketclear.uc.assembly import Assembly, with_reserve
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.market import Market
from marketclear.uc.rows import Rows
from marketclear.uc.search.dispatch import Schedule
from marketclear.uc.secure.network_rows import TOLERANCE, NetworkRows, binding_limits
from marketclear.uc.secure.product_rows import (
    product_nodes,
    shadow_prices,
    shortfall_offers,
    with_requirements,
)

_ENDLESS = 1e3  # times the firm load; so large an amount says nothing of the size of the market
_BOUNDLESS = 1e5  # times the peak; no search could tell a seller that gives so much from one that is off


class NetworkAssembly(Assembly):
    def __init__(self, case: UcCase, dc_model: str, threads: int) -> None:
        assert case.network is not None
        self.parties, self.order = Parties(case), name_order(case.network)
        self.network = network = reorder(case.network, self.order)
        self.limits = self.limits_of(network, dc_model)
        self._fixed = fixed_deliveries(
            network.consumers, self._party("consumer"), network.contracts, self._party("contract")
        )
        super().__init__(case, threads)
        self.names = self.parties.names

    def limits_of(self, network: NetworkCase, dc_model: str) -> Limits:
        return Limits(network, dc_model)

    def products(self) -> tuple[Reserves, ReserveOffers]:
        return self.network.reserves, self.network.reserve_offers

    def build(self, setting: Setting) -> Market:
        network, new_bus = self.network, np.argsort(self.order.buses).tolist()
        injections = np.zeros((len(new_bus), setting.periods)) - network.shunt[:, None]
        np.add.at(injections, self._fixed.bus, self._fixed.megawatts)
        self.rows = NetworkRows(self.limits, injections, setting)
        kinds = unit_kinds([replace(unit, bus=new_bus[unit.bus]) for unit in self.case.units], setting)
        if network.suppliers.name:
            kinds.append(Suppliers(network, self._party("supplier"), setting))
        if len(choosing := np.flatnonzero(must_choose(network.links))):
            kinds.append(ChoosingLinks(network.links, choosing, self._party("link"), setting))
        holds = setting.holds_products(network.stores.name)
        for chosen in filter(len, (np.flatnonzero(~holds), np.flatnonzero(holds))):
            part = replace(network, stores=take_records(network.stores, chosen))
            kinds.append(Stores(part, self._party("store")[chosen], setting))
        renewables = [replace(source, bus=new_bus[source.bus]) for source in self.case.renewables]
        groups = {"renewables": renewable_offers(renewables, len(self.case.units), setting)} | self.offers(
            setting
        )
        self._group = np.repeat(list(groups), [len(offers.node) for offers in groups.values()])
        rows = with_requirements(with_reserve(self.rows.balances(), setting), setting)
        return Market(
            setting,
            kinds,
            joined(list(groups.values())),
            rows,
            self.rows if self.limits.is_limited else None,
        )

    def offers(self, setting: Setting) -> dict[str, Offers]:
        network, ties, consumer = self.network, self.limits.grid.loop_ties, self._party("consumer")
        lines, links, plain = network.lines, network.links, ~must_choose(network.links)
        groups = {
            "bids": bids(network.consumers, consumer, setting),
            "contracts": adjustments(network.contracts, self._party("contract"), setting),
            "links": transfer_offers(
                self._party("link")[plain],
                (links.from_bus[plain], links.to_bus[plain]),
                (links.limit[plain], links.reverse_limit[plain]),
                links.linear_cost[plain],
                setting,
            ),
            "ties": transfer_offers(
                np.full(len(ties), NO_PARTY),
                (lines.from_bus[ties], lines.to_bus[ties]),
                (network.line_limits[ties], network.line_limits[ties]),
                np.zeros((len(ties), 1)),
                setting,
            ),
            "overload": self.rows.overload_offers(),
            "shortfall": shortfall_offers(setting),
        }
        if network.shed_price is not None:
            groups["shedding"] = shedding(network.consumers, consumer, network.shed_price, setting)
        if network.surplus_price is not None:
            most, price = setting.megawatt * setting.ample, setting.per_period(network.surplus_price)
            buses = np.arange(len(network.buses))
            groups["surplus"] = offers_of(NO_PARTY, buses, -most, 0.0, -price, periods=setting.periods)
        return groups

    def sizes(self) -> tuple[int, Floats]:
        network = self.network
        sizes = [np.abs(network.consumers.demand), np.abs(network.shunt)[:, None], network.contracts.schedule]
        optional = self._optional_uses()
        firm = float(sum((part.sum(axis=0) for part in sizes), np.zeros(network.periods)).max())
        known = np.concatenate([part.ravel() for part in optional])
        endless = _ENDLESS * (firm or (float(known[known > 0.0].min()) if known.any() else 0.0))
        sizes += [np.where(part < endless, part, 0.0) for part in optional]
        return len(network.buses), sum((part.sum(axis=0) for part in sizes), np.zeros(network.periods))

    def most_taken(self) -> float:
        network, peak, links = self.network, self.market.setting.peak, self.network.links
        optional = sum((part.sum(axis=0) for part in self._optional_uses()), np.zeros(network.periods)).max()
        sellers = [network.suppliers.p_max.max(axis=1), network.stores.discharge_max.max(axis=1)]
        sellers += [np.array([unit.highest for unit in self.case.units])]
        sizes = np.concatenate([*sellers, [source.p_max.max() for source in self.case.renewables]])
        taken = peak + min(optional, sizes[(sizes > 0.0) & (sizes < _BOUNDLESS * peak)].sum())
        lossy = links.loss_fraction > 0.0
        lost = links.loss_fraction[lossy] @ np.maximum(links.limit, links.reverse_limit)[lossy].max(axis=1)
        return float(min(taken + lost, taken / max(np.prod(1.0 - links.loss_fraction), 1e-9)))

    def _optional_uses(self) -> list[Floats]:
        """The most MW that may be taken beyond the firm load, by [party, period]."""
        network, suppliers = self.network, self.network.suppliers
        room = (network.stores.energy_max - network.stores.energy_min) / network.period_hours
        uses = [
            np.minimum(network.stores.charge_max, room),
            np.maximum(-suppliers.p_min, 0.0),
            self.pumping(),
        ]
        if network.surplus_price is not None:
            uses += [np.abs(suppliers.p_max), *(source.p_max[None] for source in self.case.renewables)]
            uses += [np.array([[max(unit.highest, 0.0)]]) for unit in self.case.units]
        return uses

    def contradictions(self) -> list[Imbalance]:
        return super().contradictions() + list(closed_lines(self.limits))

    def label_of(self, family: Hashable) -> Hashable:
        return self.rows.label_of(family) if isinstance(family, Limit) else family

    def with_limits(self, periods: Mapping[Hashable, Integers]) -> Rows:
        return self.rows.with_limits(self.market.rows, periods)

    def published_prices(self, point: Evaluation) -> NodalPrices:
        setting, order = self.market.setting, self.order
        element, outage, sign, period, price = binding_limits(point)
        kept = price > 0.0
        limits = LimitPrices(
            order.all_elements(self.limits.element_line)[element[kept]],
            np.append(order.contingencies, -1)[outage[kept]],
            period[kept],
            setting.per_hour(sign * price)[kept],
        )
        prices = setting.per_hour(point.node_prices[: setting.reserve_node + 1])
        requirements = shadow_prices(setting, point.node_prices)[np.argsort(order.reserves)]
        return NodalPrices(
            prices[np.argsort(order.buses)], prices[-1], limits, requirements if len(requirements) else None
        )

    def best_profit(self, prices: Prices) -> Floats:
        energy, fixed = prices.energy[self.order.buses], self._fixed
        earned = self.case.period_hours * (energy[fixed.bus] * fixed.megawatts).sum(axis=1)
        requirements = None if prices.requirements is None else prices.requirements[self.order.reserves]
        return super().best_profit(ProductPrices(energy, prices.reserve, requirements)) + sums_by(
            fixed.party, earned, len(self.names)
        )

    def network_schedule(self, solved: Schedule) -> NetworkSchedule:
        market, network, rows, back = self.market, self.network, self.parties.rows, self.order.inverse()
        sold, taken = self.sales(solved), partial(self.taken_of, solved)
        # What consumers are served, and what sellers give, counts their fixed parts too.
        for kind, whatever_the_price, sign in (
            ("consumer", network.consumers.demand - network.consumers.dispatchable, -1.0),
            ("contract", network.contracts.schedule, 1.0),
        ):
            sold.power[self._party(kind)] = whatever_the_price + sign * sold.power[self._party(kind)]
        shed = np.zeros(sold.power.shape)
        offers, amounts = taken("shedding")
        shed[offers.party] = amounts
        spilt = np.zeros((len(network.buses), market.periods))
        offers, amounts = taken("surplus")
        spilt[offers.node] = -amounts

        everyone = np.ones(len(solved.on))
        injections = self.rows.injections(
            market.delivered(market.design_of_member, solved.quantity, everyone, solved.taken)
        )
        flow = self.limits.grid.flows(injections)
        flow[self.limits.grid.loop_ties] = taken("ties")[1].reshape(2, -1, market.periods).sum(axis=0)
        overload = np.zeros(self.limits.lower.shape)
        if taken("overload")[1].any():
            overload = self.limits.overloads(injections, 2.0 * TOLERANCE / market.setting.megawatt)
        awards = self._awards(solved) if network.reserves.name else None
        return NetworkSchedule(
            **sold._asdict(),
            shed=shed[rows["consumer"]],
            spilt=spilt[back.buses],
            overload=overload[back.elements],
            flow=flow[back.lines],
            storage=rows_of(self._storage(solved, awards), back.stores) if network.stores.name else None,
            awards=awards,
        )

    def _awards(self, solved: Schedule) -> Awards:
        market, none = self.market, self.parties.no_awards()
        member = self._members(none.party)
        node = product_nodes(market.setting)[0][np.argsort(self.order.reserves)][none.product]
        port = (market.nodes[market.design_of_member[member]] == node[:, None]).argmax(axis=1)
        return replace(none, megawatts=solved.quantity[member, port] / market.setting.megawatt).trimmed()

    def _storage(self, solved: Schedule, awards: Awards | None) -> StoreSchedule:
        megawatt, order = self.market.setting.megawatt, self.order.stores
        charge, discharge = flows_of(solved.quantity[self._members(self._party("store"))] / megawatt)
        held = (awards or self.parties.no_awards()).held_by(self.parties.rows["store"])
        backed = backed_levels(self.network, held[order][:, self.order.reserves])
        levels = levels_of(self.network, charge, discharge, backed, megawatt)
        return StoreSchedule(charge, discharge, levels)

    def _members(self, parties: Integers) -> Integers:
        """Where they stand among the market's participants."""
        order = np.argsort(self.market.party)
        return order[np.searchsorted(self.market.party, parties, sorter=order)]

    def taken_of(self, solved: Schedule, group: str) -> tuple[Offers, Floats]:
        """The offers of a group, and the MW of the case that the schedule takes of each."""
        market, chosen = self.market, self._group == group
        offers = rows_of(market.listed_offers, chosen)
        return offers, offers.shares_of(
            market.offers, market.pool_of_offer[chosen], solved.taken
        ) / market.setting.megawatt

    def _party(self, kind: str) -> Integers:
        """Where the records of a sorted list stand among the parties."""
        return self.parties.rows[kind].start + getattr(self.order, f"{kind}s")
