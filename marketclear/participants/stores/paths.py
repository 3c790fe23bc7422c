"""The schedules of stores that pass only through known levels, as a flow network.

A node is a level at the end of a period. An arc joins any two nodes that one mode can, so every path is a
true schedule, and every flow a mix of them. Paths that start at different levels share no node, since a
cycle must end where it starts.
"""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats, Integers, ranges
from marketclear.participants.stores.storage import Storage
from marketclear.programme.builder import Builder

_SAME, _SLACK = 1e-12, 1e-9  # of a store's largest level


class Arcs(NamedTuple):
    column: Integers
    store: Integers
    period: Integers
    charge: Floats
    discharge: Floats


def write_paths(model: Builder, storage: Storage, store: Integers, levels: Floats, wholes: Integers) -> Arcs:
    """`levels` are those of schedules, each of a `store`. A store's flow counts in its row of `wholes`."""
    periods, size = levels.shape[1], np.maximum(storage.most, -storage.least).max(axis=1) + 1.0
    start = np.where(np.isnan(storage.initial[store, 0]), levels[:, -1], storage.initial[store, 0])
    owner, _, network = _distinct(store, start, _SAME * size[store])
    layers = network[:, None] * (periods + 1) + np.arange(periods + 1)
    layer, level, _ = _distinct(
        layers.ravel(), np.column_stack([start, levels]).ravel(), np.repeat(_SAME * size[store], periods + 1)
    )
    store, period = owner[layer // (periods + 1)], layer % (periods + 1)
    tail, head, added = _arcs(storage, store, period, layer, level, _SLACK * size[store])
    own, when = store[tail], period[tail]
    charge = (added / storage.charge_efficiency[own, 0]).clip(0.0, storage.charge_max[own, when])
    discharge = (-added * storage.discharge_efficiency[own, 0]).clip(0.0, storage.discharge_max[own, when])
    cost = storage.charge_cost[own, when] * charge + storage.discharge_cost[own, when] * discharge
    column = model.add_columns(np.ones(len(own), dtype=bool), 0.0, np.inf, cost, owner=own)
    balance = model.add_rows((period > 0) & (period < periods), 0.0, 0.0)
    # In MW, so that a solver that scales each column by its terms gives all arcs one scale.
    power = np.maximum(storage.charge_max, storage.discharge_max).max(axis=1)[own]
    model.add_terms(balance[tail], column, power)
    model.add_terms(balance[head], column, -power)
    model.add_terms(wholes[own[when == 0]], column[when == 0])
    return Arcs(column, own, when, charge, discharge)


def _distinct(group: Integers, values: Floats, same: Floats) -> tuple[Integers, Floats, Integers]:
    """The distinct pairs in order, and the place of each given one among them."""
    order = np.lexsort((values, group))
    group, values, places = group[order], values[order], np.empty_like(order)
    is_first = np.append(True, (np.diff(group) > 0) | (np.diff(values) > same[order][1:]))
    places[order] = np.cumsum(is_first) - 1
    return group[is_first], values[is_first], places


def _arcs(
    storage: Storage, store: Integers, period: Integers, layer: Integers, level: Floats, slack: Floats
) -> tuple[Integers, Integers, Floats]:
    """The nodes that each joins, and what its charge or discharge adds to the level.

    With inflow that can be anything in a range, whose two ends and whose point of rest are each an arc.
    """
    tail = np.flatnonzero(period < storage.most.shape[1])
    own, when = store[tail], period[tail]
    kept, inflow = storage.retention[own, 0] * level[tail], storage.inflow[own, when]
    most = storage.charge_max[own, when] * storage.charge_efficiency[own, 0]
    least = -storage.discharge_max[own, when] / storage.discharge_efficiency[own, 0]
    # Complex numbers sort by their real part, and then by the other.
    first, end = (
        np.searchsorted(layer + 1j * level, layer[tail] + 1 + 1j * reach)
        for reach in (kept + least - slack[tail], kept + most + inflow + slack[tail])
    )
    arc, head = np.repeat(np.arange(len(tail)), end - first), ranges(first, end - first)
    rise = level[head] - kept[arc]
    rise[np.abs(rise) < _SAME / _SLACK * slack[head]] = 0.0
    low, high = (added.clip(least[arc], most[arc]) for added in (rise - inflow[arc], rise))
    choice, chosen = np.nonzero([np.ones(len(arc), dtype=bool), low < high, (low < 0.0) & (high > 0.0)])
    return tail[arc[chosen]], head[chosen], np.array([low, high, 0.0 * low])[choice, chosen]
