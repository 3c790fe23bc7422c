"""Mixed-integer programmes by branch and bound."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.highs.session import TYPICAL_PRICE, Outcome, Session
from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Floats
from marketclear.model.watch import Watch

# In a small search from a good start, branching finds more than HiGHS's own heuristics do in the same time.
_BRANCH_AT_ONCE = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 50,
    "mip_pscost_minreliable": 0,
}


class Effort(NamedTuple):
    """How a mixed-integer search works, and when it ends."""

    gap: float  # $ between its best cost and its bound
    nodes: int | None = None
    good_enough: float = -inf  # a cost at which to stop at once
    local: bool = False  # a small search from a good start
    presolve: bool = True


class IntegerAnswer(NamedTuple):
    values: Floats | None  # if any were found
    bound: float  # infinite if there is no solution
    iterations: int


def solve_integer(
    model: SparseModel,
    price_scale: float,
    effort: Effort,
    watch: Watch,
    start: Floats | None = None,
    report: Callable[[float, float], None] = lambda cost, bound: None,
) -> IntegerAnswer:
    """`start` has a value, or NaN, for each column. `report` is shown the best cost and the bound."""
    scale = TYPICAL_PRICE / price_scale
    session = Session(
        mip_rel_gap=0.0,
        mip_abs_gap=min(effort.gap * scale, 1e30),
        objective_target=effort.good_enough * scale,
        mip_feasibility_tolerance=1e-7,
        presolve="choose" if effort.presolve else "off",
        **(_BRANCH_AT_ONCE if effort.local else {}),
    )
    session.load(model, scale)
    if effort.nodes is not None:
        session.set(mip_max_nodes=effort.nodes)
    if start is not None and len(known := np.flatnonzero(~np.isnan(start))):
        session.call("setSolution", len(known), known.astype(np.int32), start[known])
    standing = [inf, -inf]

    def note(cost: float, bound: float) -> bool:
        standing[:] = cost / scale, bound / scale
        return watch.interrupted or watch.seconds_left <= 0.0

    session.follow_search(note)
    outcome = session.run(watch, lambda: report(*standing))
    info = session.info
    if outcome is Outcome.INFEASIBLE:
        return IntegerAnswer(None, inf, info.simplex_iteration_count)
    values = np.array(session.solution.col_value)[: len(model.cost)] if session.has_solution else None
    if model.integer.any():
        bound = info.mip_dual_bound if info.valid else -inf
    else:
        bound = info.objective_function_value if outcome is Outcome.OPTIMAL else -inf
    return IntegerAnswer(values, bound / scale, info.simplex_iteration_count)
