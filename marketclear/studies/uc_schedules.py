"""Tied and near-optimal schedules of a unit commitment. They cannot be listed, so they are sampled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.errors import NoScheduleError
from marketclear.model.uc import UcCase, Unit
from marketclear.model.watch import Watch
from marketclear.studies.defaults import STARTS
from marketclear.studies.duals import variations
from marketclear.uc.clearing import Clearing, clear
from marketclear.uc.options import Options
from marketclear.uc.search.dispatch import dispatch

_ROUNDING = 1e-9
_NUDGES = (10.0, 1.0, 3.0)  # multiples of the cost range sought: only the units at the margin respond
_LEAST_NUDGE, _MOST_NUDGE = 1e-6, 0.5


def near_optimal(case: UcCase, trials: int, within: float, watch: Watch, threads: int) -> list[Clearing]:
    """Different schedules that cost no more than `within` above the cheapest, all with the same dual.

    Each trial clears the case with every unit's costs nudged, and dispatches that commitment at true costs.
    """
    first = _clear_fully(case, Options(), watch, threads)
    market = first.market
    assert first.schedule is not None
    found = {first.schedule.on.tobytes(): first.schedule}
    for factors in _cost_factors(len(case.units), trials, within):
        # Factors go by sorted unit, so that the order of the case file changes nothing.
        units = map(Unit.with_costs_times, case.units, factors[np.argsort(market.party)].tolist())
        trial = _clear_fully(replace(case, units=tuple(units)), Options(), watch, threads)
        assert trial.schedule is not None
        on = trial.schedule.on[np.argsort(trial.market.party)][market.party]
        if on.tobytes() not in found and (schedule := dispatch(market, on, first.dual.point, watch)):
            found[on.tobytes()] = schedule
    least = min(schedule.cost for schedule in found.values())
    return [
        replace(first, schedule=schedule, lower_bound=min(first.lower_bound, least))
        for schedule in sorted(found.values(), key=lambda schedule: schedule.cost)
        if market.relative(schedule.cost - least, least) <= within + _ROUNDING
    ]


def from_five_starts(
    case: UcCase, options: Options, watch: Watch, threads: int
) -> tuple[list[Clearing], list[str]]:
    """The experiment of thesis section 5.3.3, and a warning for each start that gave no schedule."""
    clearings, failures = [], []
    for run in variations(options, [options.method], STARTS):
        try:
            clearings.append(_clear_fully(case, run, watch, threads))
        except NoScheduleError:
            failures.append(f"from start {run.start_factor:g} the recovery of the thesis found no schedule")
    if not clearings:
        raise NoScheduleError(
            "the recovery of the thesis found no schedule from any start: leave out --method"
        )
    return clearings, failures


def _clear_fully(case: UcCase, options: Options, watch: Watch, threads: int) -> Clearing:
    """The search catches Ctrl-C to deliver what it has, but half a study would mislead."""
    try:
        return clear(case, options, watch, threads)
    finally:
        if watch.interrupted:
            raise KeyboardInterrupt


def _cost_factors(units: int, trials: int, within: float) -> Iterator[Floats]:
    """Trials come in opposite pairs, so that a tie is broken both ways."""
    for trial in range(trials):
        pair, opposite = divmod(trial, 2)
        size = np.clip(within * _NUDGES[pair % len(_NUDGES)], _LEAST_NUDGE, _MOST_NUDGE)
        yield 1.0 + (-size if opposite else size) * np.random.RandomState(pair).uniform(-1.0, 1.0, units)
