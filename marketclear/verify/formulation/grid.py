"""The DC network by its angles, with a row for each limit after each outage."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, kron, sparray, vstack

from marketclear.model.arrays import Floats, Integers
from marketclear.verify.formulation.algebra import Index, Linear, Model
from marketclear.verify.network_grid import Wiring
from marketclear.verify.network_limits import interface_weights

_ROUNDING = 1e-11  # of a share of a flow

# The names of lines and of the outages after which they are watched.
Pairs = Collection[tuple[str, str]]


class TooManyOutagesError(Exception):
    """More limits after outages could bind than were allowed for."""


class _Watched(NamedTuple):
    """Limits that are alike but for their period."""

    label: str
    names: tuple[str, ...]
    element: Integers  # the line or the interface that pays for an overload
    weights: sparray  # [limit, line]
    lower: Floats
    upper: Floats


def write_grid(wiring: Wiring, model: Model, pairs: Pairs | None, most_limits: int) -> Linear:
    """Returns the MW that leave each bus. An angle is in radians times `base_mva`."""
    case, lines, periods = wiring.case, wiring.lines, wiring.case.periods
    count, prices, base = len(lines.name), case.overload_prices, case.base_mva
    by_line, is_hard = Index(lines.name, periods), np.isinf(prices)

    def each_period(amount: Linear, matrix: sparray) -> Linear:
        return amount.mapped(kron(matrix, eye_array(periods), format="csr"))

    is_live, buses = wiring.ties | (wiring.mw_per_radian != 0), eye_array(len(case.buses), format="csr")
    most = np.where(is_hard[:count, None], case.line_limits, np.inf)
    most = np.where(is_live[:, None], most, 0.0)
    flow = model.decide("flow", by_line, -most, most)
    free = np.where(wiring.island == np.arange(len(case.buses)), 0.0, np.inf)[:, None]
    incidence = buses[lines.from_bus] - buses[lines.to_bus]
    across = each_period(model.decide("angle", Index(case.buses, periods), -free, free), incidence)
    reactance = base / np.where(wiring.mw_per_radian == 0, np.inf, wiring.mw_per_radian)
    driving, shift = across - each_period(flow, diags_array(reactance)), base * wiring.shift[:, None]
    model.require("line", by_line, driving, shift, shift, where=np.repeat(is_live, periods))
    least, widest = wiring.angle_limits()
    model.require("angle_limit", by_line, across, base * least[:, None], base * widest[:, None])

    interfaces, soft = case.interfaces, np.where(is_hard[:count, None], np.inf, case.line_limits)
    watched = [
        _Watched("limit", lines.name, np.arange(count), eye_array(count), -soft, soft),
        _Watched(
            "interface",
            interfaces.name,
            np.arange(count, len(prices)),
            interface_weights(wiring),
            interfaces.min,
            interfaces.max,
        ),
        _after_outages(wiring, pairs, most_limits),
    ]
    may_pass = np.zeros((len(prices), periods), dtype=bool)
    for limits in watched:
        np.logical_or.at(may_pass, limits.element, np.isfinite(limits.lower) | np.isfinite(limits.upper))
    elements = Index(lines.name + interfaces.name, periods)
    overload = model.decide("overload", elements, 0.0, np.where(may_pass & ~is_hard[:, None], np.inf, 0.0))
    model.pay(case.period_hours * np.repeat(np.where(is_hard, 0.0, prices), periods) * overload)
    for label, names, element, weights, lower, upper in (limits for limits in watched if limits.names):
        index, amount = Index(names, periods), each_period(flow, weights)
        excess, paid = (
            each_period(overload, eye_array(len(prices), format="csr")[element]),
            np.repeat(~is_hard[element], periods),
        )
        model.require(label, index, amount, lower, upper, where=~paid)
        model.require(f"{label}_max", index, amount - excess, upper=upper, where=paid)
        model.require(f"{label}_min", index, amount + excess, lower, where=paid)
    return each_period(flow, incidence.T)


def _after_outages(wiring: Wiring, pairs: Pairs | None, most_limits: int) -> _Watched:
    """Without those that the limits before the outage imply."""
    case, names, emergency = wiring.case, wiring.lines.name, wiring.case.emergency_limits
    watched = np.flatnonzero(np.isfinite(emergency).any(axis=1))
    outages = wiring.power_flow.whole_after() if len(watched) and case.contingencies.name else {}
    limit = case.line_limits[watched]
    room = (emergency[watched] - np.where(np.isfinite(emergency[watched]), limit, 0.0)).min(
        axis=1, initial=np.inf
    )
    carried = np.where(np.isinf(case.overload_prices[: len(names)]), case.line_limits.max(axis=1), np.inf)
    wanted = None if pairs is None else {outage for _, outage in pairs}
    labels: list[str] = []
    elements, weights, lines = (
        [watched[:0]],
        [csr_array((0, len(names)))],
        eye_array(len(names), format="csr"),
    )
    for outage, lost in outages.items():
        name = case.contingencies.name[outage]
        if wanted is not None and name not in wanted:
            continue
        ((_, gains),) = wiring.power_flow.gains(watched, [lost])
        gains = np.where(np.abs(gains[:, 0]) > _ROUNDING, gains[:, 0], 0.0)
        added = (np.abs(gains) * np.where(gains == 0.0, 0.0, carried[lost])).sum(axis=1)
        binds = (added > room) & ~np.isin(watched, lost)
        if pairs is not None:
            binds &= [(names[line], name) in pairs for line in watched.tolist()]
        labels += [f"{names[line]}/{name}" for line in watched[binds].tolist()]
        if len(labels) * case.periods > most_limits:
            raise TooManyOutagesError
        elements.append(watched[binds])
        weights.append(
            lines[watched[binds]] + csr_array(gains[binds]) @ lines[np.array(lost, dtype=np.int64)]
        )
    element = np.concatenate(elements)
    return _Watched(
        "outage",
        tuple(labels),
        element,
        vstack(weights, format="csr"),
        -emergency[element],
        emergency[element],
    )
