"""A linear or diagonal convex quadratic program, and what solving one returns."""

from dataclasses import dataclass, replace
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from marketclear.model.arrays import Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array

ABSENT = 1e100  # a slack so vast that no step changes it


@dataclass(frozen=True, kw_only=True, eq=False)
class Program:
    """Minimise sum(linear_cost * x + quadratic_cost * x^2)
    subject to lower <= x <= upper and row_lower <= matrix @ x <= row_upper.

    Any bound may be infinite, and equal bounds fix a column or make a row an equation.
    """

    linear_cost: Floats
    quadratic_cost: Floats
    lower: Floats
    upper: Floats
    matrix: "csr_array"
    row_lower: Floats
    row_upper: Floats

    def cost(self, values: Floats) -> float:
        return float(values @ (self.linear_cost + self.quadratic_cost * values))

    def gradient(self, values: Floats) -> Floats:
        return self.linear_cost + 2.0 * self.quadratic_cost * values

    def with_rows(self, matrix: "csr_array", lower: Floats, upper: Floats) -> "Program":
        from scipy.sparse import vstack  # slow to import, and one bus does without it

        return replace(
            self,
            matrix=vstack([self.matrix, matrix], format="csr"),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
        )


class Status(Enum):
    SOLVED = "solved"
    NEARLY_SOLVED = "nearly solved"  # progress ended within Tolerances.acceptable
    INFEASIBLE = "infeasible"  # the row duals are a Farkas certificate
    STALLED = "stalled"  # includes unbounded programs


@dataclass(frozen=True)
class Tolerances:
    """Errors are relative to the program's typical bound and cost."""

    target: float = 1e-10  # on the residuals and the gap
    acceptable: float = 1e-7
    polish_below: float = 1e-8  # from here on, try to step onto the optimal face; 0 never does
    most_iterations: int = 200
    patience: int = 25  # iterations without progress before giving up
    correctors: int = 0  # further ones in an iteration, for programs on which steps are short


class Iterate(NamedTuple):
    """An interior point. Entries are the columns and then the rows, each with a lower and an upper side."""

    entries: Floats
    row_duals: Floats
    slacks: Floats  # [side, entry]; ABSENT where the bound is infinite or the entry fixed
    multipliers: Floats  # [side, entry]; 0 there


@dataclass(frozen=True, eq=False)
class Solution:
    status: Status
    values: Floats
    row_duals: Floats  # the rise in cost per unit rise of the row's bounds
    iterations: int
    iterate: Iterate | None = None  # a warm start for the same program with more rows

    @property
    def usable(self) -> bool:
        return self.status in (Status.SOLVED, Status.NEARLY_SOLVED)
