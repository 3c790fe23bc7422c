"""One window of a stored simulation, cleared again, since the tables lack its look-ahead."""

from dataclasses import replace
from typing import Any

import numpy as np

from marketclear.api.checks import usable_threads
from marketclear.api.uc import solving
from marketclear.model.arrays import Floats
from marketclear.model.periods import MarketCase, network_of, part_of
from marketclear.model.progress import ignore_progress
from marketclear.model.result import Result
from marketclear.model.simulation import PREFIX
from marketclear.simulation.day_ahead import DayAhead
from marketclear.simulation.markets import market_for
from marketclear.simulation.options import Options
from marketclear.simulation.plan import Plan
from marketclear.simulation.stage import cycle_levels
from marketclear.simulation.state import State, Trajectory, state_after


def replay(case: MarketCase, stored: Result, period: int) -> tuple[range, MarketCase, Result]:
    """The kept periods of the window that has `period`, its case, and its result as one market.

    The solver's own options are not stored, so the caller must see that the prices are the same.
    """
    summary = stored.summary
    options = Options(
        step_hours=float(summary["step_hours"]),
        look_ahead_hours=float(summary["look_ahead_hours"]),
        pricing=str(summary["pricing"]),
        dc_model=str(summary.get("dc_model", Options.dc_model)),
    )
    windows = Plan(case, options).windows
    window = next(each for each in windows if period < each.kept_end)
    with solving(None, ignore_progress):
        market = market_for(case, options, usable_threads(None), ignore_progress)
        ahead = DayAhead(case, market, windows[0].kept)
        if window.begin and (network := network_of(case)) and network.stores.cyclic.any():
            ahead.open_cycles(cycle_levels(market, ahead.plan(windows[0], {}, None, False)))
        part, cleared = ahead.plan(window, _state_before(case, stored, window.begin), None, False)
        result = market.settle(part, cleared.piece)
    return (
        range(window.begin, window.kept_end),
        part,
        replace(result, summary=result.summary | cleared.figures),
    )


def _state_before(case: MarketCase, stored: Result, begin: int) -> State:
    """After what really happened. A party that only the day-ahead case has goes on from its schedule."""
    if not begin:
        return {}
    past = part_of(case, 0, begin)
    planned = _trajectory(case, stored, "", begin)
    state = state_after(past, planned, {})
    if (minutes := stored.summary.get(f"{PREFIX}period_minutes")) is None:
        return state
    actual = _trajectory(case, stored, PREFIX, begin * round(case.period_minutes / float(minutes)))
    both: list[Any] = [{**ahead, **real} for ahead, real in zip(planned, actual, strict=True)]
    really = state_after(replace(past, period_minutes=float(minutes)), Trajectory(*both), {})
    return state | {name: carried for name, carried in really.items() if name in actual.power}


def _trajectory(case: MarketCase, stored: Result, prefix: str, end: int) -> Trajectory:
    def by_name(name: str, column: str) -> dict[str, Floats]:
        table = stored.details.get(prefix + name, {})
        if column not in table:
            return {}
        rows = np.flatnonzero(table["period"] <= end)
        rows = rows[np.lexsort((table["period"][rows], table["unit"][rows].astype(str)))]
        return dict(
            zip(table["unit"][rows[::end]].tolist(), table[column][rows].reshape(-1, end), strict=True)
        )

    on = {name: flags > 0 for name, flags in by_name("schedule", "on").items()}
    ramped = by_name("schedule", "reserve")
    if (network := network_of(case)) and (awards := stored.details.get(f"{prefix}awards")):
        reserves = network.reserves
        apart = [
            name
            for name, own in zip(reserves.name, reserves.is_up & ~reserves.shares_ramp, strict=True)
            if own
        ]
        for row in np.flatnonzero((awards["period"] == end) & np.isin(awards["reserve"], apart)):
            ramped[awards["unit"][row]][-1] -= awards["award"][row]  # only the last period is carried over
    return Trajectory(on, by_name("schedule", "power"), ramped, by_name("storage", "level"))
