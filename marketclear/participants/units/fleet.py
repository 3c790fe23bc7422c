"""The units of a case as arrays in periods and MW above minimum, with identical units taken once.

A *stage* holds a design's limits and cost in a period. A design in which nothing varies has one for all.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.kind import Requirements

# Columns of a piecewise-quadratic function: value + slope * d - bend * d^2, at d MW beyond `left`.
LEFT, VALUE, SLOPE, BEND = 0, 1, 2, 3

LIMITS = np.dtype(
    [
        ("initial_output", "f8"),
        ("stop_cost", "f8"),
        ("min_up", "i8"),
        ("min_down", "i8"),
        ("cold_after", "i8"),  # periods off from which a start is allowed, and gets no dearer
        ("bus", "i8"),
        ("first_stage", "i8"),
        ("stride", "i8"),  # from one period's stage to the next: 0 or 1
        ("initially_on", "?"),
        ("may_stop_at_once", "?"),  # as far as its initial output goes
        ("ramped", "?"),  # a ramp can bind within a run
        ("steady", "?"),  # its stages differ in nothing but polynomial costs
    ],
    align=True,
)
STAGE = np.dtype(
    [
        ("p_min", "f8"),
        ("headroom", "f8"),  # p_max - p_min; every cap below is above p_min too
        ("ramp_up", "f8"),  # into this period within a run. A change of p_min can make either negative
        ("ramp_down", "f8"),
        ("start_cap", "f8"),  # output plus reserve in a run's first period; negative: cannot start
        ("stop_cap", "f8"),  # the same in its last; negative: cannot stop
        ("stop_output", "f8"),  # output alone in its last
        ("cost_rows", "i8"),
        ("top_rows", "i8"),  # see `response/folding.py`. With none, a MW of the top earns the reserve price
        ("rise_binds", "?"),
        ("fall_binds", "?"),
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Fleet:
    """Arrays are indexed by design: a set of identical units. Costs are $ for a period."""

    limits: NDArray[np.void]
    stages: NDArray[np.void]
    negated_cost: Floats  # [stage, row, column]: minus the cost of running, which is concave
    restart_cost: Floats  # [design, periods off]
    first_start_cost: Floats  # [design, period], for a unit that has been off since before the horizon
    fixed: Requirements  # [design, period], by the key `commitment`
    required: Requirements  # the same with must-run and the initial state, which prevail
    count: Integers
    design_of_unit: Integers  # of the sorted units
    case_row: Integers  # where each sorted unit stands in the case

    @property
    def periods(self) -> int:
        return int(self.required.shape[1])

    @cached_property
    def quadratic(self) -> Flags:
        return self.negated_cost[self.limits["first_stage"], 0, BEND] > 0.0

    @property
    def start_costs(self) -> Floats:
        """Every price that a start can have, by design."""
        return np.hstack([self.restart_cost, self.first_start_cost])

    def stage_at(self, designs: Integers, periods: Integers | int) -> Integers:
        return self.limits["first_stage"][designs] + self.limits["stride"][designs] * periods

    def stages_of(self, designs: Integers) -> Integers:
        """By [row of designs, period]. Where nothing in the fleet varies, one column stands for all."""
        varies = len(self.stages) > len(self.limits)
        return self.stage_at(designs[:, None], np.arange(self.periods if varies else 1))

    def by_period(self, designs: Integers) -> NDArray[np.void]:
        return self.stages[self.stages_of(designs)]

    def running_cost(self, designs: Integers, output: Floats) -> Floats:
        """The cost of being on with `output` MW above minimum, by [row of designs, period]."""
        return self.cost_in(self.stages_of(designs), output)

    def cost_in(self, stages: Integers, output: Floats) -> Floats:
        pieces = np.moveaxis(self.negated_cost[stages], (-2, -1), (0, 1))
        cost = np.zeros_like(output)
        for row, (left, value, slope, bend) in enumerate(pieces[:-1]):
            beyond = output - left
            cost = np.where((beyond >= 0.0) | (row == 0), beyond * (bend * beyond - slope) - value, cost)
        return cost

    def was_on(self, designs: Integers, on: Flags) -> Flags:
        return np.column_stack([self.limits["initially_on"][designs], on[:, :-1]])

    def start_cost(self, designs: Integers, on: Flags) -> Floats:
        """The start-up cost paid in each period of a commitment."""
        period, was_on = np.arange(self.periods), self.was_on(designs, on)
        off_since = np.maximum.accumulate(np.where(was_on, period, -1), axis=1)
        restart = np.take_along_axis(self.restart_cost[designs], period - off_since, axis=1)
        return np.where(on & ~was_on, np.where(off_since < 0, self.first_start_cost[designs], restart), 0.0)

    def stop_cost(self, designs: Integers, on: Flags) -> Floats:
        """It is paid in the first period off."""
        return self.limits["stop_cost"][designs, None] * (self.was_on(designs, on) & ~on)
