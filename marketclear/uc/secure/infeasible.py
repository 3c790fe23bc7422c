"""Where a case on a network fails: the same case at no cost, with relief on sale at every bus."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from marketclear.grid.causes import MOST_NAMED, forced_overloads, limits_at_fault
from marketclear.grid.limits import Limits
from marketclear.model.arrays import Floats, Integers, joined
from marketclear.model.errors import NEGLIGIBLE, Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.uc import UcCase
from marketclear.model.wording import first_few
from marketclear.participants.offers import NO_PARTY, Offers, offers_of
from marketclear.participants.products.causes import Shortages
from marketclear.participants.setting import Setting
from marketclear.uc.assembly import Assembly
from marketclear.uc.infeasible import holders_of
from marketclear.uc.search.dispatch import Schedule
from marketclear.uc.secure.assembly import NetworkAssembly
from marketclear.uc.secure.network_rows import binding_limits

# $/MWh. Reserve gives way before load, and load before a surplus. A hard limit is passed last of all.
_ALLOWED, _RESERVE, _LOAD, _SURPLUS, _ANYWHERE, _OVERLOAD = 1e-4, 1.0, 4.0, 8.0, 40.0, 4000.0


def network_imbalances(
    case: UcCase, dc_model: str, threads: int, solve: Callable[[Assembly], Schedule]
) -> list[Imbalance]:
    relieved = _Relieved(_at_no_cost(case), dc_model, threads)
    solved = solve(relieved)
    return list(relieved.forced(solved)) or sorted(relieved.relief(solved), key=lambda each: each.period)


class _Relieved(NetworkAssembly):
    def limits_of(self, network: NetworkCase, dc_model: str) -> Limits:
        limits = super().limits_of(network, dc_model)
        return limits.with_overload_prices(np.where(np.isinf(limits.overload_price), _OVERLOAD, _ALLOWED))

    def offers(self, setting: Setting) -> dict[str, Offers]:
        network, most = self.network, setting.megawatt * max(setting.ample, self._least_output())
        buses, load = np.arange(len(network.buses)), np.zeros((len(network.buses), setting.periods))
        np.add.at(load, network.consumers.bus, network.consumers.sheddable)
        load += np.maximum(network.shunt, 0.0)[:, None]
        price = setting.per_period(_earliness(setting.periods))

        def relief(nodes: Integers, lower: float, upper: Floats | float, weight: float) -> Offers:
            return offers_of(NO_PARTY, nodes, lower, upper, weight * price, periods=setting.periods)

        short = [relief(buses, 0.0, setting.megawatt * load, _LOAD), relief(buses, 0.0, most, _ANYWHERE)]
        return super().offers(setting) | {
            "short": joined(short),
            "excess": relief(buses, -most, 0.0, -_SURPLUS),
            "reserve": relief(np.array([setting.reserve_node]), 0.0, most, _RESERVE),
        }

    def _least_output(self) -> float:
        """The most MW that can be forced on the market."""
        lowest = [
            np.max(source.p_min) for group in (self.case.units, self.case.renewables) for source in group
        ]
        lowest += [unit.initial_power or 0.0 for unit in self.case.units]
        return 2.0 * float(np.abs(lowest).sum() + self.network.suppliers.p_min.clip(0.0).sum())

    def forced(self, solved: Schedule) -> Iterator[Imbalance]:
        overload = np.zeros(self.limits.lower.shape)
        overload[self.rows.soft] = self.taken_of(solved, "overload")[1]
        overload[self.limits.overload_price < _OVERLOAD] = 0.0
        return forced_overloads(self.limits, binding_limits(solved.point), overload)

    def relief(self, solved: Schedule) -> Iterator[Imbalance]:
        grid, names, setting = self.limits.grid, self.network.buses, self.market.setting
        binding, region = binding_limits(solved.point), grid.region[grid.island]
        binding = binding._replace(price=setting.per_hour(binding.price))
        binding.price[self.limits.overload_price[binding.element] < _OVERLOAD] = 0.0
        prices = setting.per_hour(solved.point.node_prices[: len(names)])
        reserve, *energy = (self.taken_of(solved, group)[1] for group in ("reserve", "short", "excess"))
        lacking = self.taken_of(solved, "shortfall")[1] * (self.network.reserves.shortfall_price > _ALLOWED)
        least = min(
            NEGLIGIBLE, max(np.abs(amounts).max(initial=0.0) for amounts in (reserve, lacking, *energy))
        )
        if lacking.any() and (sold := self.network_schedule(solved)).awards:
            is_hard = sold.awards.reserves.shortfall_price > _ALLOWED
            yield from Shortages(self.parties, self.case.units, sold.awards, sold.on, sold.power).imbalances(
                is_hard, least
            )
        for period in np.flatnonzero(reserve[0] >= least).tolist():
            cause = holders_of(self, solved.on, solved.quantity, period, more=True) or "nobody offers any"
            yield Imbalance(period + 1, round(float(reserve[0, period]), 9), cause, "reserve")
        for amounts in energy:
            by_bus = amounts.reshape(-1, len(names), setting.periods).sum(axis=0)
            bus, period_of = np.nonzero(np.abs(by_bus) >= least)
            for period, island in sorted(
                set(zip(period_of.tolist(), grid.island[bus].tolist(), strict=True))
            ):
                own = bus[(period_of == period) & (grid.island[bus] == island)]
                megawatts, joined = float(by_bus[own, period].sum()), region == region[own[0]]
                causes = limits_at_fault(self.limits, binding, prices, period, joined)
                # Without a limit at fault, any bus of the island would serve as well.
                named = own if causes else np.flatnonzero((grid.island == island) & grid.island.any())
                place = (
                    f"bus{'es' * (len(named) > 1)} {first_few([names[each] for each in named], MOST_NAMED)}"
                )
                wanted = joined & (np.sign(megawatts) * prices[:, period] > 0.5 * _LOAD)
                held = holders_of(
                    self, solved.on, solved.quantity, period, megawatts > 0, np.flatnonzero(wanted)
                )
                cause = "; ".join([*causes, held] if held else causes) or "no unit can help"
                yield Imbalance(period + 1, round(megawatts, 9), cause, place=place if len(named) else "")


def _earliness(periods: int) -> Floats:
    """Relief is dearer early on, so that it falls in the period that cannot be reached, not before it."""
    return 2.0 - np.arange(periods) / periods


def _at_no_cost(case: UcCase) -> UcCase:
    network = case.network
    assert network is not None

    def free(records: Any, *names: str, **others: Any) -> Any:
        return replace(records, **{name: 0.0 * getattr(records, name) for name in names}, **others)

    polynomial, no_curves = (
        ("no_load_cost", "linear_cost", "quadratic_cost"),
        ((),) * len(network.suppliers.name),
    )
    allowed = np.full(network.periods, _ALLOWED)
    return replace(
        case,
        units=tuple(
            replace(unit.with_costs_times(0.0), cost_curve=(), startup_tiers=()) for unit in case.units
        ),
        renewables=tuple(free(source, "linear_cost") for source in case.renewables),
        network=replace(
            network,
            suppliers=free(network.suppliers, *polynomial, "reserve_cost", cost_curve=no_curves),
            consumers=free(network.consumers, "price"),
            contracts=free(network.contracts, "increment_price", "decrement_price"),
            stores=free(network.stores, "charge_cost", "discharge_cost"),
            reserves=network.reserves.relieved(_ALLOWED, _RESERVE * _earliness(network.periods)),
            reserve_offers=free(network.reserve_offers, "price"),
            links=free(network.links, "linear_cost"),
            shed_price=None if network.shed_price is None else allowed,
            surplus_price=None if network.surplus_price is None else allowed,
        ),
    )
