"""Checks a result against its case. It shares the records of `model` with the solvers, and nothing else."""

from collections.abc import Callable
from typing import Any

import numpy as np

from marketclear.model.case import Case
from marketclear.model.errors import SolverError
from marketclear.model.result import Result
from marketclear.model.simulation import is_simulation
from marketclear.verify.auction import check_auction
from marketclear.verify.breach import Breach, MalformedResultError
from marketclear.verify.network import check_network
from marketclear.verify.ranges import check_ranges
from marketclear.verify.rights import check_rights
from marketclear.verify.sheet import Sheet, open_summary
from marketclear.verify.times import time_breaches
from marketclear.verify.uc import check_uc

_MOST_SHOWN = 10
_CHECKS: dict[str, Callable[[Any, Result, Sheet], None]] = {
    "auction": check_auction,
    "uc": check_uc,
    "network": check_network,
}


def find_breaches(case: Any, result: Result, real_time: Any = None) -> list[Breach]:
    """Every contradiction that was found, those of the schedule before those of the books.

    `real_time` is the second case of a simulation that had one.
    """
    breaches: list[Breach] = []
    summary = open_summary(result, breaches)
    try:
        summary.choice("kind", [case.kind])
        with np.errstate(all="ignore"):  # absent limits are infinite, and tampered cells may overflow
            if is_simulation(result.summary) and case.kind != "auction":
                from marketclear.verify.simulation.check import check_simulation

                check_simulation(case, result, summary, real_time, find_breaches)
                return breaches
            _CHECKS[case.kind](case, result, summary)
            check_rights(case, result, summary)
            if case.kind != "auction":
                check_ranges(result, summary, case.periods)
    except MalformedResultError as error:
        breaches.extend(error.breaches)
    return breaches if is_simulation(result.summary) else [*breaches, *time_breaches(case, result)]


def require_valid(case: Case, result: Result) -> None:
    """Raises SolverError unless the result passes."""
    if breaches := find_breaches(case, result):
        lines = [f"  {breach}" for breach in breaches[:_MOST_SHOWN]]
        if len(breaches) > _MOST_SHOWN:
            lines.append(f"  and {len(breaches) - _MOST_SHOWN} more")
        heading = "the solver's answer failed the independent check. This is a fault in marketclear:"
        raise SolverError("\n".join([heading, *lines]))
