"""The limits of the grid that stand in the way of a schedule, in words."""

from collections import defaultdict

import numpy as np

from marketclear.grid.limits import NO_OUTAGE, Limits
from marketclear.model.arrays import Flags, Floats
from marketclear.model.errors import Imbalance
from marketclear.model.network import NetworkCase
from marketclear.model.wording import first_few
from marketclear.network.forms import Optimum
from marketclear.network.infeasible.wording import MOST_NAMED, NEGLIGIBLE

_BINDING = 1e-6  # on duals
_MOST_CAUSES = 5


class BindingLimits:
    """Those that have a price in the search for the least relief."""

    def __init__(self, case: NetworkCase, limits: Limits, optimum: Optimum, prices: Floats) -> None:
        self._case, self._limits, self._optimum, self._prices = case, limits, optimum, prices

    def causes(self, period: int, buses: Flags) -> list[str]:
        """Among these buses. Of the outages, those with the dearest limits come first."""
        case, limits, rows, duals = self._case, self._limits, self._optimum.rows, self._optimum.limit_duals
        named: dict[tuple[str, str, str], set[int]] = defaultdict(set)  # by kind of limit, noun and outage
        binding = np.flatnonzero((rows.period == period) & (np.abs(duals) > _BINDING))
        for row in binding[np.argsort(-np.abs(duals[binding]).round(6), kind="stable")]:
            element, outage = int(rows.element[row]), int(rows.outage[row])
            line = int(limits.element_line[element])
            if not buses[case.lines.from_bus[limits.element_weights[[element]].indices]].any():
                continue
            if line < 0:
                named["min" if duals[row] > 0.0 else "max", "interface", ""].add(
                    element - len(case.lines.name)
                )
            elif outage != NO_OUTAGE:
                named["emergency limit", "line", f" after the outage {limits.outage_names[outage]}"].add(line)
            else:
                bound = -limits.lower[element, period] if duals[row] > 0.0 else limits.upper[element, period]
                is_rating = bound == case.line_limits[line, period] and not limits.grid.is_dead[line]
                named["limit" if is_rating else "angle limit", "line", ""].add(line)
        price, ties, links = self._prices[:, period], limits.grid.loop_ties, case.links
        is_parted = np.abs(limits.grid.incidence[ties] @ price) > _BINDING
        named["limit", "line", ""].update(ties[is_parted & buses[case.lines.from_bus[ties]]].tolist())
        ends = price[[links.from_bus, links.to_bus]]
        gain = ((1.0 - links.loss_fraction) * ends[::-1] - ends).max(axis=0)
        named["limit", "link", ""].update(np.flatnonzero((gain > _BINDING) & buses[links.from_bus]).tolist())
        names = {"line": case.lines.name, "interface": case.interfaces.name, "link": links.name}
        causes = [
            f"the {limit} of {noun}{'s' * (len(members) > 1)}"
            f" {first_few([names[noun][member] for member in sorted(members)], MOST_NAMED)}{after}"
            for (limit, noun, after), members in sorted(named.items(), key=lambda item: item[0][0] != "limit")
            if members
        ]
        more = len(causes) - _MOST_CAUSES
        return [*causes[:_MOST_CAUSES], f"{more} further limits"] if more > 1 else causes


def forced_overloads(limits: Limits, optimum: Optimum) -> list[Imbalance]:
    """What no relief can mend: each element in the first period in which it had to be overloaded."""
    rows, found = optimum.rows, []
    for element in np.flatnonzero((optimum.overload > NEGLIGIBLE).any(axis=1)):
        period = int((optimum.overload[element] > NEGLIGIBLE).argmax())
        own = np.flatnonzero((rows.element == element) & (rows.period == period))
        row, line = own[np.abs(optimum.limit_duals[own]).argmax()], limits.element_line[element]
        megawatts = -float(optimum.overload[element, period])
        if line < 0:
            place = f"interface {limits.element_names[element]}"
            cause = f"no schedule brings its flow within its {'max' if rows.sign[row] > 0 else 'min'}"
            megawatts *= int(rows.sign[row])
        else:
            place = f"line {limits.element_names[line]}"
            cause = (
                "phase shifts or angle limits force a flow that no schedule brings within the line's limits"
            )
        if rows.outage[row] != NO_OUTAGE:
            cause += f" after the outage {limits.outage_names[rows.outage[row]]}"
        found.append(Imbalance(period + 1, megawatts, cause, place=place))
    return found
