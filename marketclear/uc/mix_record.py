"""The dual's optimal mix in the names and the units of the case, for the proof of its prices."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.model.mix import MixedSchedule
from marketclear.model.network import ONLY_BUS
from marketclear.model.parties import Parties
from marketclear.uc.assembly import Assembly
from marketclear.uc.dual.exact import Dual
from marketclear.uc.dual.finish import PROVEN
from marketclear.uc.programme import Master, Mix
from marketclear.uc.unmixing import Schedules, unmixed

if TYPE_CHECKING:
    from marketclear.uc.secure.assembly import NetworkAssembly

Delivered = list[tuple[int, Floats]]  # nodes, and the solvers' MW by period


def optimal_master(dual: Dual) -> tuple[Master, Mix] | None:
    """None unless the dual was solved to the end."""
    finish = dual.finish
    if finish and finish.done and finish.gap <= PROVEN and finish.master and finish.mix:
        return finish.master, finish.mix
    return None


def recorded_mix(assembly: Assembly, dual: Dual) -> tuple[MixedSchedule, ...] | None:
    if not (solved := optimal_master(dual)) or not (found := unmixed(assembly.market, *solved)):
        return None
    return tuple(_Record(assembly, found, solved[1]).schedules())


class _Record:
    def __init__(self, assembly: Assembly, found: Schedules, mix: Mix) -> None:
        self._assembly, self._market, self._found, self._mix = assembly, assembly.market, found, mix
        case = assembly.case
        self._grid = None if case.network is None else cast("NetworkAssembly", assembly)
        self._buses = self._grid.network.buses if self._grid else (ONLY_BUS,)
        plain = ["unit"] * len(case.units) + ["renewable"] * len(case.renewables)
        self._types = Parties(case).types.tolist() if self._grid else plain

    def schedules(self) -> Iterator[MixedSchedule]:
        market, names = self._market, self._assembly.names
        found, of_party = self._found, defaultdict(list)
        firsts = np.searchsorted(found.bidder, np.arange(len(market.bidders.size) + 1)).tolist()
        for party, design in zip(market.party.tolist(), market.design_of_member.tolist(), strict=True):
            for row in range(firsts[design], firsts[design + 1]):
                delivered = list(zip(market.nodes[design].tolist(), found.quantity[row], strict=True))
                on = found.on[row] if self._types[party] == "unit" else None
                of_party[party].append((float(found.share[row]), on, delivered))
        offers = market.listed_offers
        taken = offers.shares_of(market.offers, market.pool_of_offer, self._mix.taken)
        for row in np.flatnonzero((offers.party >= 0) & taken.any(axis=1)).tolist():
            whole = of_party.setdefault(int(offers.party[row]), [(1.0, None, [])])[0]
            whole[2].extend(
                [(offers.node[row], taken[row]), (offers.far_node[row], offers.far_share[row] * taken[row])]
            )
        for party in sorted(of_party):
            for share, on, delivered in of_party[party]:
                yield self._named(self._types[party], names[party], share, on, delivered)
        if self._grid:
            yield from self._of_nobody(self._grid)

    def _of_nobody(self, grid: "NetworkAssembly") -> Iterator[MixedSchedule]:
        """What is spilt, and the flows that the angles do not decide."""
        solved: Any = self._mix  # like a schedule, it says what is taken
        offers, spilt = grid.taken_of(solved, "surplus")
        for bus, amount in zip(offers.node.tolist(), spilt, strict=True):
            if amount.any():
                yield MixedSchedule(
                    "surplus", self._buses[bus], 1.0, None, {self._buses[bus]: amount}, None, {}
                )
        lines, flows = (
            grid.network.lines,
            grid.taken_of(solved, "ties")[1].reshape(2, -1, self._market.periods).sum(axis=0),
        )
        for line, flow in zip(grid.limits.grid.loop_ties.tolist(), flows, strict=True):
            power = {self._buses[lines.from_bus[line]]: -flow, self._buses[lines.to_bus[line]]: flow}
            yield MixedSchedule("line", lines.name[line], 1.0, None, power, None, {})

    def _named(
        self, kind: str, name: str, share: float, on: Flags | None, delivered: Delivered
    ) -> MixedSchedule:
        setting, at = self._market.setting, dict[int, Floats]()
        for node, amount in delivered:
            if amount.any():
                at[node] = at.get(node, 0.0) + amount / setting.megawatt
        if (reserve := at.pop(setting.reserve_node, None)) is not None:
            reserve = reserve.clip(0.0)  # where it has no price, a hull may count less than the room there is
        products = enumerate(setting.reserves.name, setting.reserve_node + 1)
        awards = {product: at.pop(node).clip(0.0) for node, product in products if node in at}
        power = {self._buses[node]: amount for node, amount in at.items()}
        return MixedSchedule(kind, name, share, on, power, reserve, awards)
