"""The exact best answers of stores to the prices at their ports."""

import numpy as np

from marketclear.highs.integer import Effort, solve_integer
from marketclear.model.arrays import Flags, Floats, Integers, sums_by
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch
from marketclear.participants.kind import FREE, ON, PORTS, Requirements, Responses, Scope
from marketclear.participants.stores import backing
from marketclear.participants.stores.formulation import formulate
from marketclear.participants.stores.modes import lean_to_discharge
from marketclear.participants.stores.recursion import plan_stores
from marketclear.participants.stores.storage import Storage
from marketclear.participants.stores.tableau import STATE_COLUMNS
from marketclear.participants.stores.terms import AWARDS, DRAWN, FILLED, LEVEL, NO_ROOM, NO_SCHEDULE, STUCK
from marketclear.programme.builder import Builder

IDLE = 1e-9  # MW
_POINTS_PER_PERIOD = 64  # of the recursion, at first


def respond(
    storage: Storage, required: Requirements, prices: Floats, watch: Watch
) -> tuple[Responses, Floats]:
    """Also the levels. `storage` is already held to what is `required`.

    `prices` are by [store, port, period]. Without products only the first port is read.
    """
    price, held = prices[:, 0], storage.holdings
    fill_margin, draw_margin = storage.margins(price)
    most_filled = storage.charge_max * storage.charge_efficiency
    most_drawn = storage.discharge_max / storage.discharge_efficiency
    columns: list[np.ndarray] = [
        fill_margin,
        draw_margin,
        most_filled,
        most_drawn,
        storage.inflow,
        storage.least,
        storage.most,
    ]
    pays = storage.may_overlap(price, prices) if held else fill_margin + draw_margin > 0.0
    if held:
        margin = prices[:, 2:] - held.price[:, 1:]
        columns += [storage.give_max, storage.take_max, storage.floor, storage.ceiling]
        columns += [1.0 / storage.charge_efficiency, storage.discharge_efficiency, 1.0 * pays]
        for slot in range(1, held.ports - 1):
            columns += [
                margin[:, slot - 1],
                held.most[:, slot],
                1.0 * held.is_up[:, [slot]],
                storage.backing[:, [slot]],
            ]
    terms = np.stack(np.broadcast_arrays(*columns), axis=2)
    plans, outcomes = _plans(storage, terms)
    filled, drawn = plans[:, :, FILLED], plans[:, :, DRAWN]
    both = np.minimum(filled, drawn) * ~storage.overlaps
    charge, discharge = (
        (filled - both) / storage.charge_efficiency,
        (drawn - both) * storage.discharge_efficiency,
    )
    leans = np.empty(price.shape, dtype=bool)
    lean_to_discharge(terms, plans, storage.retention.ravel(), np.empty((2, price.shape[1])), leans)
    on = np.where(np.maximum(charge, discharge) > IDLE, discharge > charge, leans)
    quantity, awards = storage.quantity(charge, discharge), plans[:, :, AWARDS:].transpose(0, 2, 1)
    profit = ((price - storage.discharge_cost) * discharge - (price + storage.charge_cost) * charge).sum(
        axis=1
    )
    if held:
        quantity, profit = (
            np.concatenate([quantity, awards], axis=1),
            profit + (margin * awards).sum(axis=(1, 2)),
        )
    responses = Responses(np.where(required == FREE, on, required == ON), quantity, profit)
    responses.profit[outcomes == NO_SCHEDULE] = -np.inf
    # A cycle that is mixed from both modes is only a bound where doing both pays.
    is_bound = ((both > IDLE) & pays).any(axis=1) & (outcomes != NO_SCHEDULE)
    if len(rows := np.flatnonzero(is_bound & (required == FREE).any(axis=1))):
        modes = np.array([_best_modes(storage, required, prices, np.array([row]), watch) for row in rows])
        modes = np.where(required[rows] == FREE, modes, required[rows]).astype(np.int8)
        chosen, plans[rows, :, LEVEL] = respond(storage.take(rows).held_to(modes), modes, prices[rows], watch)
        responses.on[rows], responses.quantity[rows], responses.profit[rows] = chosen
    return responses, plans[:, :, LEVEL]


def _plans(storage: Storage, terms: Floats) -> tuple[Floats, Integers]:
    (count, periods, _), offers = terms.shape, storage.ports - PORTS
    width = backing.OTHER_COLUMNS + offers
    tableau = np.empty((backing.ROWS, width)), np.empty((backing.ROWS + width, STATE_COLUMNS))
    plans, outcomes, room = (
        np.zeros((count, periods, AWARDS + offers)),
        np.full(count, NO_ROOM),
        _POINTS_PER_PERIOD * periods,
    )
    while len(rows := np.flatnonzero(outcomes == NO_ROOM)):
        own, found = plans[rows], outcomes[rows]
        work = np.empty((6, room, 2)), np.empty(periods + 2, dtype=np.int64), np.empty((2, *plans.shape[1:]))
        plan_stores(
            terms[rows],
            storage.retention[rows, 0],
            storage.initial[rows, 0],
            ~storage.overlaps[rows, 0],
            own,
            found,
            work,
            tableau if offers else None,
        )
        plans[rows], outcomes[rows], room = own, found, 4 * room
    if (outcomes == STUCK).any():
        raise SolverError("the best schedule of a store with reserve offers could not be found")
    return plans, outcomes


def _best_modes(
    storage: Storage, required: Requirements, prices: Floats, row: Integers, watch: Watch
) -> Flags:
    """Of one store, by HiGHS."""
    model, periods = Builder(), prices.shape[2]
    block = formulate(model, storage.take(row), Scope(required[row]))
    places, columns, amounts = block.quantity
    model.columns.cost[:] -= sums_by(
        columns, amounts * prices[row[0]].ravel()[places % prices[0].size], model.size
    )
    reduced = model.reduce()
    answer = solve_integer(reduced, float(np.abs(reduced.cost).max()), Effort(0.0, local=True), watch)
    watch.check()
    if answer.values is None:
        raise SolverError("HiGHS found no schedule for a store that has one")
    return block.on.read(reduced.expand(answer.values), periods) > 0.5
