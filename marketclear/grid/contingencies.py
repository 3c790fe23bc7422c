"""Which contingencies can be studied, and what each takes out."""

import numpy as np

from marketclear.grid.grid import Grid
from marketclear.grid.topology import loops_through, splits
from marketclear.model.errors import CaseError, Fault
from marketclear.model.wording import first_few

_MOST_NAMED = 10


def studied_outages(grid: Grid) -> tuple[dict[int, list[int]], list[str]]:
    """By the index of each contingency that leaves its island whole, the lines whose loss moves a flow.
    Also a warning that names the others."""
    case = grid.case
    names = case.contingencies.name
    loops = loops_through(case, ~grid.is_dead) if names else []
    tie_loops = grid.tie_loops
    _refuse_limits_in_loops(grid)
    studied, skipped = {}, []
    for outage, listed in enumerate(case.contingencies.lines):
        lines = sorted({line for line in listed if not grid.is_dead[line]})
        if splits(loops[line] for line in lines):
            skipped.append(names[outage])
        elif splits(tie_loops[line] for line in lines if tie_loops[line]):
            problem = f"the outage {names[outage]} cuts in two a loop of lines without reactance"
            raise CaseError([Fault(problem, key="contingencies", mend="Give its lines a small reactance")])
        else:
            studied[outage] = [line for line in lines if not tie_loops[line]]
    if not skipped:
        return studied, []
    if len(skipped) == 1:
        return studied, [f"the contingency {skipped[0]} would split the network, and is skipped"]
    shown = first_few(sorted(skipped, key=lambda name: (len(name), name)), _MOST_NAMED)
    return studied, [f"{len(skipped):,} contingencies would split the network, and are skipped: {shown}"]


def _refuse_limits_in_loops(grid: Grid) -> None:
    """Nothing decides how a loop of ties shares a flow, so only its lines' plain limits have a meaning."""
    if not len(grid.loop_ties):
        return
    case, lines = grid.case, np.arange(len(grid.is_tie))
    is_soft = np.isfinite(case.overload_prices[lines]) & np.isfinite(case.line_limits).any(axis=1)
    is_secured = np.isfinite(case.emergency_limits).any(axis=1) & bool(case.contingencies.name)
    is_summed = np.isin(lines, [line for weights in case.interfaces.lines for line, _ in weights])
    uses = {
        "keep a limit after an outage": is_secured,
        "be overloaded": is_soft,
        "join an interface": is_summed,
    }
    faults = [
        Fault(
            f"line {case.lines.name[line]} is in a loop of lines without reactance, so its flow is not"
            f" decided and it cannot {use}",
            key="lines",
            mend="Give the lines of the loop a small reactance, such as 1e-9",
        )
        for use, used in uses.items()
        for line in np.intersect1d(np.flatnonzero(used), grid.looped_ties)
    ]
    if faults:
        raise CaseError(faults)
