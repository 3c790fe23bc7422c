"""Columns and rows for when units run: on, start and stop, minimum times and start-up costs."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.participants.kind import OFF, ON, Scope
from marketclear.participants.units.fleet import VALUE, Fleet
from marketclear.programme.builder import ABSENT, Builder, earlier


class Commitment(NamedTuple):
    """Column indices by [unit, period], absent where they can only be zero."""

    on: Integers
    start: Integers
    stop: Integers  # in the first period off


def add_commitment(
    model: Builder, fleet: Fleet, designs: Integers, scope: Scope, owner: Integers
) -> Commitment:
    """on[t] - on[t-1] = start[t] - stop[t]"""
    limits, stages = fleet.limits[designs], fleet.by_period(designs)
    initially_on = limits["initially_on"][:, None]
    must, may = scope.required == ON, scope.required != OFF
    had_to, might = np.hstack([initially_on, must[:, :-1]]), np.hstack([initially_on, may[:, :-1]])
    may_start = may & ~had_to & (stages["start_cap"] >= 0.0)
    may_end = np.broadcast_to(stages["stop_cap"] >= 0.0, may.shape)
    may_stop = might & ~must & np.column_stack([limits["may_stop_at_once"], may_end[:, :-1]])

    decided = ~(may & ~must).any(axis=1)
    coldest = _dearest_start(fleet, designs)
    start_cost = np.where(decided[:, None], fleet.start_cost(designs, must), coldest[:, None])
    at_minimum = -fleet.negated_cost[fleet.stages_of(designs), 0, VALUE]
    columns = Commitment(
        model.add_columns(may, must, 1.0, at_minimum, integer=True, owner=owner),
        model.add_columns(may_start, must & ~might, 1.0, start_cost, integer=True, owner=owner),
        model.add_columns(
            may_stop, had_to & ~may, 1.0, limits["stop_cost"][:, None], integer=True, owner=owner
        ),
    )
    before = initially_on & (np.arange(fleet.periods) == 0)
    logic = model.add_rows(may | might, before, before)
    model.add_terms(logic, columns.on)
    model.add_terms(logic, earlier(columns.on, 1), -1.0)
    model.add_terms(logic, columns.start, -1.0)
    model.add_terms(logic, columns.stop)

    open_units = Commitment(*(part[~decided] for part in columns))
    _add_minimum_time(model, open_units.start, open_units.on, limits["min_up"][~decided], -1.0)
    _add_minimum_time(model, open_units.stop, open_units.on, limits["min_down"][~decided], 1.0)
    period = np.arange(fleet.periods)
    ran_before = earlier(np.maximum.accumulate(np.where(must[~decided], period, ABSENT), axis=1), 1)
    longest_off = np.minimum(period - 1 - ran_before, scope.memory or fleet.periods)
    _add_warm_starts(model, fleet, designs[~decided], open_units, longest_off, owner[~decided])
    return columns


def _dearest_start(fleet: Fleet, designs: Integers) -> Floats:
    first = np.where(fleet.limits["initially_on"][designs], 0.0, fleet.first_start_cost[designs, -1])
    return np.maximum(fleet.restart_cost[designs, -2], first)


def _add_minimum_time(model: Builder, switch: Integers, on: Integers, periods: Integers, sign: float) -> None:
    """starts in the last min_up periods <= on[t];  stops in the last min_down periods <= 1 - on[t]"""
    rows = model.add_rows(np.ones(on.shape, dtype=bool), upper=max(sign, 0.0))
    model.add_terms(rows, on, sign)
    for lag in range(min(int(periods.max(initial=0)), on.shape[1])):
        model.add_terms(rows[periods > lag], earlier(switch[periods > lag], lag))


def _add_warm_starts(
    model: Builder,
    fleet: Fleet,
    designs: Integers,
    columns: Commitment,
    longest_off: Integers,
    owner: Integers,
) -> None:
    """A start pays the dearest price, less a saving if it is paired with an earlier stop.

    The outage under way at the outset counts as one more stop. A longer outage never costs less,
    so the true pairs are also the cheapest.
    """
    restart, first, limits = (
        fleet.restart_cost[designs],
        fleet.first_start_cost[designs],
        fleet.limits[designs],
    )
    coldest = _dearest_start(fleet, designs)[:, None]
    starts, stops = columns.start != ABSENT, columns.stop != ABSENT
    by_start = model.add_rows(starts, upper=0.0)
    by_stop = model.add_rows(stops, upper=0.0)
    model.add_terms(by_start, columns.start, -1.0)
    model.add_terms(by_stop, columns.stop, -1.0)

    never_ran = ~limits["initially_on"][:, None] & (longest_off == np.arange(fleet.periods))
    possible = starts & never_ran & (first < coldest)
    pairs = model.add_columns(possible, 0.0, 1.0, first - coldest, owner=owner)
    model.add_terms(by_start, pairs)
    model.add_terms(model.add_rows(np.ones((len(designs), 1), dtype=bool), upper=1.0), pairs)
    for lag in (
        np.flatnonzero((restart[:, 1 : longest_off.max(initial=0) + 1] < coldest).any(axis=0)) + 1
    ).tolist():
        saving = restart[:, lag, None] - coldest
        units = np.flatnonzero((saving[:, 0] < 0.0) & (limits["min_down"] <= lag))
        if len(units):
            stop_rows = earlier(by_stop[units], lag)
            pairs = model.add_columns(
                starts[units] & (stop_rows != ABSENT) & (longest_off[units] >= lag),
                0.0,
                1.0,
                saving[units],
                owner=owner[units],
            )
            model.add_terms(by_start[units], pairs)
            model.add_terms(stop_rows, pairs)
