"""Where a case on a network fails: the same case at no cost, with relief on sale at every bus."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from marketclear.grid.wording import describe_limit
from marketclear.model.arrays import Floats, Integers
from marketclear.model.errors import Imbalance
from marketclear.model.uc import UcCase
from marketclear.model.wording import first_few
from marketclear.participants.offers import NO_PARTY, Offers, offers_of
from marketclear.participants.setting import Setting
from marketclear.uc.assembly import Assembly
from marketclear.uc.infeasible import NAMES_SHOWN, TOLERANCE, holders_of
from marketclear.uc.search.dispatch import Schedule
from marketclear.uc.secure.assembly import NetworkAssembly
from marketclear.uc.secure.network_rows import limit_rows

# Reserve gives way before load, and load before a surplus. Last comes power where no load is.
_RESERVE, _LOAD, _SURPLUS, _ANYWHERE = 10.0, 40.0, 80.0, 400.0


def network_imbalances(
    case: UcCase, dc_model: str, threads: int, solve: Callable[[Assembly], Schedule]
) -> list[Imbalance]:
    relieved = _Relieved(_at_no_cost(case), dc_model, threads)
    return sorted(relieved.imbalances(solve(relieved)), key=lambda imbalance: imbalance.period)


class _Relieved(NetworkAssembly):
    def offers(self, setting: Setting) -> dict[str, Offers]:
        network, most = self.network, setting.megawatt * setting.ample
        buses, load = np.arange(len(network.buses)), np.zeros((len(network.buses), setting.periods))
        np.add.at(load, network.consumers.bus, network.consumers.sheddable)
        load += np.maximum(network.shunt, 0.0)[:, None]
        price = (
            2.0 - np.arange(setting.periods) / setting.periods
        ) / setting.megawatt  # later periods give way first

        def relief(nodes: Integers, lower: float, upper: Floats | float, weight: float) -> Offers:
            return offers_of(NO_PARTY, nodes, lower, upper, weight * price, periods=setting.periods)

        short = [relief(buses, 0.0, setting.megawatt * load, _LOAD), relief(buses, 0.0, most, _ANYWHERE)]
        return super().offers(setting) | {
            "short": Offers.join(short),
            "excess": relief(buses, -most, 0.0, -_SURPLUS),
            "reserve": relief(np.array([setting.reserve_node]), 0.0, most, _RESERVE),
        }

    def imbalances(self, solved: Schedule) -> Iterator[Imbalance]:
        market, buses, island = self.market, self.network.buses, self.limits.grid.island
        lacking = {group: self.taken_of(solved, group)[1] for group in ("short", "excess", "reserve")}
        least = min(TOLERANCE, max(np.abs(amounts).max() for amounts in lacking.values()))
        for period in np.flatnonzero(lacking.pop("reserve")[0] >= least).tolist():
            megawatts = float(self.taken_of(solved, "reserve")[1][0, period])
            cause = holders_of(self, solved.on, solved.quantity, period, more=True)
            yield Imbalance(period + 1, round(megawatts, 9), cause, "reserve")
        for amounts in lacking.values():
            by_bus = amounts.reshape(-1, len(buses), market.periods).sum(axis=0)
            bus, period_of = np.nonzero(np.abs(by_bus) >= least)
            for period, number in sorted(set(zip(period_of.tolist(), island[bus].tolist(), strict=True))):
                own = bus[(period_of == period) & (island[bus] == number)]
                own = own[np.argsort(-np.abs(by_bus[own, period]), kind="stable")]
                megawatts, inside = float(by_bus[own, period].sum()), np.flatnonzero(island == number)
                limits = self._limits_at_fault(solved, period)
                cause = limits or holders_of(self, solved.on, solved.quantity, period, megawatts > 0, inside)
                # Without a limit at fault, any bus of the island would serve as well.
                named = own if limits else inside if island.max() > 0 else own[:0]
                place = (
                    f"bus{'es' * (len(named) > 1)} {first_few([buses[each] for each in named], NAMES_SHOWN)}"
                )
                yield Imbalance(period + 1, round(megawatts, 9), cause, place=place if len(named) else "")

    def _limits_at_fault(self, solved: Schedule, period: int) -> str:
        """Those with a price in that period, the dearest first."""
        rows, prices = solved.point.rows, solved.point.prices
        priced = [
            (-prices[row], describe_limit(self.limits, limit, period))
            for limit, own_period, row in limit_rows(rows)
            if own_period == period and prices[row] > 1e-6 * np.abs(prices).max()
        ]
        return first_few([text for _, text in sorted(priced)], NAMES_SHOWN)


def _at_no_cost(case: UcCase) -> UcCase:
    network = case.network
    assert network is not None
    free = dict.fromkeys(
        ("no_load_cost", "linear_cost", "quadratic_cost", "startup_cost", "cold_start_cost"), 0.0
    )

    def zeroed(records: object, *names: str, **others: object) -> object:
        return replace(records, **{name: 0.0 * getattr(records, name) for name in names}, **others)  # type: ignore[type-var]

    def token(price: Floats | float | None) -> Floats | None:
        """A penalty stays allowed, at next to nothing."""
        return None if price is None else np.where(np.isfinite(price), 1e-3, price)

    no_curves = ((),) * len(network.suppliers.name)
    changes = {
        "suppliers": zeroed(
            network.suppliers,
            "no_load_cost",
            "linear_cost",
            "quadratic_cost",
            "reserve_cost",
            cost_curve=no_curves,
        ),
        "consumers": zeroed(network.consumers, "price"),
        "contracts": zeroed(network.contracts, "increment_price", "decrement_price"),
        "links": zeroed(network.links, "linear_cost"),
        "lines": zeroed(network.lines, overload_price=token(network.lines.overload_price)),
        "interfaces": zeroed(network.interfaces, overload_price=token(network.interfaces.overload_price)),
    } | {name: token(getattr(network, name)) for name in ("shed_price", "surplus_price", "overload_price")}
    return replace(
        case,
        units=tuple(replace(unit, cost_curve=(), startup_tiers=(), **free) for unit in case.units),  # type: ignore[arg-type]
        renewables=tuple(replace(source, linear_cost=0.0) for source in case.renewables),
        network=replace(network, **changes),  # type: ignore[arg-type]
    )
