"""Reserve products in the unit programme: they fold into each period's profit, which stays concave.

Let H be the headroom, q the output, and `top` the most output plus reserve that ramps and caps allow.
Awards that share the ramp have no limit of their own here, so the best, at a margin m, stands for all.
The other upward awards earn U(room), and the downward ones D(q); both are concave, by `products/greedy.py`.
Those with a margin above m are served first, from H - q. The rest get what the ramp cannot reach, H - top:

    earned = m (top - q) + U+(H - q) + U-(H - top) + D(q),   U+' = max(U' - m, 0),   U-' = min(U', m)

So U+ and D join the cost of output, and m top + U-(H - top) is the worth of the top, which never falls.
What a unit would earn off line is a further cost of running, and is added back to its profit.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from marketclear.linalg.jit import inlined, inner
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.products.greedy import Rooms, fill, rank
from marketclear.participants.products.holdings import Holdings
from marketclear.participants.units.fleet import LIMITS, STAGE
from marketclear.participants.units.response.concave import DUST, add, set_row
from marketclear.participants.units.response.runs import UnitProblem, stage_at, stage_in


class Folder(NamedTuple):
    """A question about holders, with one thread's room to work in."""

    holdings: Holdings  # by design
    nodes: Integers  # [design, port]
    rival_prices: Floats  # of the upward awards that do not share the ramp
    limits: Any  # one record
    stages: Any  # by period
    functions: Floats  # minus the cost in each period, and then the worth of each top
    reserve_price: Floats
    terms: Floats  # three functions
    slots: Floats  # the margin, the most and the award of each
    order: Integers


def allocate(periods: int, cost_rows: int, slots: int) -> tuple[Any, ...]:
    """The fields of a folder from `limits` on."""
    rows = cost_rows + slots + 2
    return (
        np.empty(1, dtype=LIMITS),
        np.empty(periods, dtype=STAGE),
        np.empty((2 * periods, rows, 4)),
        np.empty(periods),
        np.empty((3, rows, 4)),
        np.empty((3, slots)),
        np.empty(slots, dtype=np.int64),
    )


@inner
def fold(unit: UnitProblem, folder: Folder, design: int, prices: Floats, first: int, end: int) -> float:
    """Writes the unit from `first` up to `end` as one without products. Returns what it earns if off."""
    holdings, (margin, award), off_line = folder.holdings, (folder.slots[0], folder.slots[2]), 0.0
    for period in range(first, end):
        folder.stages[period] = stage_in(unit, period)
        stage, earned = folder.stages[period], 0.0
        for slot in folder.order[: _serve(folder, design, prices, period, _rooms_off(stage), False)]:
            earned += margin[slot] * award[slot]
        served = _serve(folder, design, prices, period, (stage.headroom, stage.headroom, 0.0, 0.0), True)
        ranked, shared = folder.order[:served], 0.0
        for slot in ranked:
            shared = max(shared, margin[slot] * holdings.shares_ramp[design, slot])
        folder.reserve_price[period], off_line = shared, off_line + earned

        cost, rising, falling = unit.negated_cost[stage_at(unit, period)], folder.terms[0], folder.terms[1]
        rows = _downward(folder, design, ranked, -earned, stage.headroom, rising)
        rows = add(cost[: stage.cost_rows], rising[:rows], inf, folder.terms[2])
        more = _upward(folder, design, ranked, stage.headroom, shared, False, falling)
        stage.cost_rows = add(folder.terms[2][:rows], falling[:more], inf, folder.functions[period])
        if shared > 0.0:
            top = folder.functions[len(folder.stages) + period]
            stage.top_rows = _upward(folder, design, ranked, stage.headroom, shared, True, top)
    folder.limits[0] = unit.limits
    limits = folder.limits[0]
    limits.first_stage, limits.stride = 0, 1
    return off_line


@inner
def add_awards(folder: Folder, design: int, prices: Floats, on: Flags, quantity: Floats) -> None:
    """`quantity` holds the power, and at the port of the plain reserve all the room that the ramp leaves."""
    for period in range(len(on)):
        stage = folder.stages[period]
        output = quantity[0, period] - stage.p_min
        rooms = (stage.headroom - output, output, quantity[1, period], inf)
        _serve(folder, design, prices, period, rooms if on[period] else _rooms_off(stage), on[period])
        for slot in range(len(folder.order)):
            quantity[slot + 1, period] = folder.slots[2, slot]


@inner
def _rooms_off(stage: Any) -> Rooms:
    return max(stage.p_min + stage.headroom, 0.0), max(-stage.p_min, 0.0), inf, inf


@inlined
def _serve(folder: Folder, design: int, prices: Floats, period: int, rooms: Rooms, runs: bool) -> int:
    """Writes `folder.slots`, and in `folder.order` those that are served. Returns how many."""
    holdings, margin, most, award = folder.holdings, folder.slots[0], folder.slots[1], folder.slots[2]
    for slot in range(len(award)):
        is_rival = holdings.is_up[design, slot] and not holdings.shares_ramp[design, slot]
        price = (folder.rival_prices if is_rival else prices)[folder.nodes[design, slot + 1], period]
        margin[slot], award[slot] = price - holdings.price[design, slot, period], 0.0
        most[slot] = (holdings.most if runs else holdings.most_off)[design, slot, period]
    served = rank(margin, most, folder.order)
    fill(holdings, design, folder.order[:served], most, rooms, runs, award)
    return served


@inlined
def _downward(folder: Folder, design: int, ranked: Integers, value: float, end: float, out: Floats) -> int:
    """Writes `value` + D(q)."""
    rows, left = 0, 0.0
    for slot in ranked:
        margin, width = folder.slots[0, slot], folder.slots[2, slot]
        if not folder.holdings.is_up[design, slot] and margin > 0.0 and width > DUST:
            set_row(out, rows, left, value, margin, 0.0)
            rows, left, value = rows + 1, left + width, value + margin * width
    set_row(out, rows, left, value, 0.0, 0.0)
    set_row(out, rows + 1, max(left, end), value, 0.0, 0.0)
    return rows + 2


@inlined
def _upward(
    folder: Folder, design: int, ranked: Integers, headroom: float, shared: float, is_top: bool, out: Floats
) -> int:
    """Writes U+(H - q), or the worth of the top. The best award is the last to be displaced."""
    tilt, rows, taken, value = shared * is_top, 0, 0.0, 0.0
    for slot in ranked:
        margin, width = folder.slots[0, slot], folder.slots[2, slot]
        worth = min(margin, shared) if is_top else margin - shared
        if folder.holdings.is_up[design, slot] and worth > 0.0 and width > DUST:
            rows, taken, value = rows + 1, taken + width, value + worth * width
            left = headroom - taken
            set_row(out, len(out) - 1 - rows, left, value + tilt * left, tilt - worth, 0.0)
    kept = int(headroom - taken > DUST or rows == 0)
    if kept:
        set_row(out, 0, 0.0, value, tilt, 0.0)
    for row in range(rows):
        piece = out[len(out) - 1 - rows + row]
        set_row(out, kept + row, piece[0] if kept + row else 0.0, piece[1], piece[2], 0.0)
    set_row(out, kept + rows, headroom, tilt * headroom, 0.0, 0.0)
    return kept + rows + 1
