"""Flows against the limits of lines and interfaces, before and after every outage."""

import numpy as np

from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure, stack
from marketclear.verify.network_grid import Grid


def check_overloads(grid: Grid) -> Figure:
    """Holds the flows to the hard limits, and returns the largest excess over each of the others."""
    case, flows, count = grid.case, grid.flows, len(grid.lines.name)
    is_hard = np.isinf(case.overload_prices)[:, None]
    flows.at_most(
        "the flow, in either direction,", abs(grid.flow), case.line_limits, "its limit", is_hard[:count]
    )
    if is_hard.all() and not case.contingencies.name and not case.interfaces.name:
        return Figure.of(np.broadcast_to(0.0, grid.flow.value.shape))
    excess = abs(grid.flow) - case.line_limits
    if case.contingencies.name and np.isfinite(case.emergency_limits).any():
        after = grid.power_flow.worst_excess(grid.flow, case.emergency_limits)
        problem = "after an outage, the flow passes its emergency limit by {} MW"
        flows.forbid((after.value > after.error) & is_hard[:count], problem, after.value)
        excess = Figure(np.maximum(excess.value, after.value), after.error)
    interfaces, summed = case.interfaces, _interface_flows(grid)
    audit = Audit(flows.breaches, "flows", "interface", interfaces.name, case.periods)
    audit.at_least("the weighted sum of the flows", summed, interfaces.min, "its min", is_hard[count:])
    audit.at_most("the weighted sum of the flows", summed, interfaces.max, "its max", is_hard[count:])
    beyond = np.maximum(summed.value - interfaces.max, interfaces.min - summed.value)
    return stack(excess, Figure(beyond, summed.error)).positive_part() * ~is_hard


def _interface_flows(grid: Grid) -> Figure:
    listed = grid.case.interfaces.lines
    entries = [(row, line, weight) for row, lines in enumerate(listed) for line, weight in lines]
    row, line, weight = np.array(entries).reshape(-1, 3).T
    return (grid.flow[line.astype(np.int64)] * weight[:, None]).sum_by(row.astype(np.int64), len(listed))
