"""The exact best answers of stores to the prices at their buses."""

import numpy as np

from marketclear.highs.integer import Effort, solve_integer
from marketclear.model.arrays import Flags, Floats, Integers, rows_of, sums_by
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch
from marketclear.participants.kind import FREE, ON, Requirements, Responses, Scope
from marketclear.participants.stores.formulation import formulate
from marketclear.participants.stores.modes import lean_to_discharge
from marketclear.participants.stores.recursion import DRAWN, FILLED, LEVEL, NO_ROOM, NO_SCHEDULE, plan_stores
from marketclear.participants.stores.storage import Storage
from marketclear.programme.builder import Builder

IDLE = 1e-9  # MW
_POINTS_PER_PERIOD = 64  # of the recursion, at first


def respond(
    storage: Storage, required: Requirements, price: Floats, watch: Watch
) -> tuple[Responses, Floats]:
    """Also the levels. `storage` is already held to what is `required`; `price` is by [store, period]."""
    fill_margin, draw_margin = storage.margins(price)
    most_filled = storage.charge_max * storage.charge_efficiency
    most_drawn = storage.discharge_max / storage.discharge_efficiency
    terms = np.stack(
        [fill_margin, draw_margin, most_filled, most_drawn, storage.inflow, storage.least, storage.most],
        axis=2,
    )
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
    responses = Responses(
        np.where(required == FREE, on, required == ON),
        storage.quantity(charge, discharge),
        ((price - storage.discharge_cost) * discharge - (price + storage.charge_cost) * charge).sum(axis=1),
    )
    responses.profit[outcomes == NO_SCHEDULE] = -np.inf
    # A cycle that is mixed from both modes is only a bound where doing both pays.
    is_bound = ((both > IDLE) & (fill_margin + draw_margin > 0.0)).any(axis=1) & (outcomes != NO_SCHEDULE)
    if len(rows := np.flatnonzero(is_bound & (required == FREE).any(axis=1))):
        modes = np.array([_best_modes(storage, required, price, np.array([row]), watch) for row in rows])
        modes = np.where(required[rows] == FREE, modes, required[rows]).astype(np.int8)
        held, plans[rows, :, LEVEL] = respond(
            rows_of(storage, rows).held_to(modes), modes, price[rows], watch
        )
        responses.on[rows], responses.quantity[rows], responses.profit[rows] = held
    return responses, plans[:, :, LEVEL]


def _plans(storage: Storage, terms: Floats) -> tuple[Floats, Integers]:
    count, periods, _ = terms.shape
    plans, outcomes, room = (
        np.zeros((count, periods, 3)),
        np.full(count, NO_ROOM),
        _POINTS_PER_PERIOD * periods,
    )
    while len(rows := np.flatnonzero(outcomes == NO_ROOM)):
        own, found = plans[rows], outcomes[rows]
        work = np.empty((6, room, 2)), np.empty(periods + 2, dtype=np.int64), np.empty((2, periods, 3))
        plan_stores(
            terms[rows],
            storage.retention[rows, 0],
            storage.initial[rows, 0],
            ~storage.overlaps[rows, 0],
            own,
            found,
            work,
        )
        plans[rows], outcomes[rows], room = own, found, 4 * room
    return plans, outcomes


def _best_modes(
    storage: Storage, required: Requirements, price: Floats, row: Integers, watch: Watch
) -> Flags:
    """Of one store, by HiGHS."""
    model, periods = Builder(), price.shape[1]
    block = formulate(model, rows_of(storage, row), Scope(required[row]))
    places, columns, amounts = block.quantity
    model.columns.cost[:] -= sums_by(columns, amounts * price[row[0], places % periods], model.size)
    reduced = model.reduce()
    answer = solve_integer(reduced, float(np.abs(reduced.cost).max()), Effort(0.0, local=True), watch)
    watch.check()
    if answer.values is None:
        raise SolverError("HiGHS found no schedule for a store that has one")
    return block.on.read(reduced.expand(answer.values), periods) > 0.5
