"""The limits of a network, as the explanation of an infeasible case names them.

They are read from the prices of a search for the least relief, in which nothing else has a cost.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from marketclear.grid.limits import NO_OUTAGE, Limits
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.errors import NEGLIGIBLE, Imbalance
from marketclear.model.wording import amount, first_few

MOST_NAMED = 6
_MOST_CAUSES = 5
_BINDING = 1e-6  # on prices


class Binding(NamedTuple):
    """An entry for each limit and period that the search held to."""

    element: Integers
    outage: Integers
    sign: Integers
    period: Integers
    price: Floats  # its size


def limits_at_fault(limits: Limits, rows: Binding, prices: Floats, period: int, buses: Flags) -> list[str]:
    """Among these buses. `prices` are by [bus, period]. The outages with the dearest limits come first."""
    case = limits.grid.case
    named: dict[tuple[str, str, str], set[int]] = defaultdict(set)  # by kind of limit, noun and outage
    binding = np.flatnonzero((rows.period == period) & (rows.price > _BINDING))
    for row in binding[np.argsort(-rows.price[binding].round(6), kind="stable")]:
        element, outage = int(rows.element[row]), int(rows.outage[row])
        line = int(limits.element_line[element])
        if not buses[case.lines.from_bus[limits.element_weights[[element]].indices]].any():
            continue
        if line < 0:
            named["min" if rows.sign[row] < 0 else "max", "interface", ""].add(element - len(case.lines.name))
        elif outage != NO_OUTAGE:
            named["emergency limit", "line", f" after the outage {limits.outage_names[outage]}"].add(line)
        else:
            bound = -limits.lower[element, period] if rows.sign[row] < 0 else limits.upper[element, period]
            is_rating = bound == case.line_limits[line, period] and not limits.grid.is_dead[line]
            named["limit" if is_rating else "angle limit", "line", ""].add(line)
    price, ties, links = prices[:, period], limits.grid.loop_ties, case.links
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


def forced_overloads(limits: Limits, rows: Binding, overload: Floats) -> Iterator[Imbalance]:
    """What no relief can mend: each element in the first period in which it had to be overloaded."""
    for element in np.flatnonzero((overload > NEGLIGIBLE).any(axis=1)):
        period = int((overload[element] > NEGLIGIBLE).argmax())
        own = np.flatnonzero((rows.element == element) & (rows.period == period))
        row, line = own[rows.price[own].argmax()], limits.element_line[element]
        megawatts = -float(overload[element, period])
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
        yield Imbalance(period + 1, megawatts, cause, place=place)


def closed_lines(limits: Limits, unit: float = 1.0) -> Iterator[Imbalance]:
    """Those whose own limits allow no flow. The words give a MW of the grid's case as `unit` MW."""
    case, is_closed = limits.grid.case, limits.lower > limits.upper
    for line in np.flatnonzero(is_closed.any(axis=1)):
        at = line, int(is_closed[line].argmax())
        cause = f"its angle limits allow no flow within its limit of {amount(unit * case.line_limits[at])} MW"
        place = f"line {case.lines.name[line]}"
        yield Imbalance(at[1] + 1, float(limits.upper[at] - limits.lower[at]), cause, place=place)
