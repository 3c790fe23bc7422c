"""The optimality conditions of a program, thesis (6.23), and Newton's equations for them.

Each row gets a variable for its activity, so that columns and rows are alike *entries* with bounds:

    matrix @ columns - activities = 0                       (rows)
    [entries - lower, upper - entries] = slacks >= 0        (sides)
    gradient - forces(row_duals) = net(multipliers)         (stationarity, on entries that are not fixed)
    slacks * multipliers = 0, multipliers >= 0              (complementarity)
"""

import numpy as np

from marketclear.ipm.program import ABSENT, Iterate, Program
from marketclear.linalg.newton import RIGID, NewtonSolver
from marketclear.model.arrays import Flags, Floats

_MOST_REFINEMENTS = 6
# An infinite bound counts as this many times the largest finite one in a proof of infeasibility.
_FAR = 1e4


def largest(values: Floats) -> float:
    return max(float(values.max(initial=0.0)), -float(values.min(initial=0.0)))


def net(by_side: Floats) -> Floats:
    """By entry: what its lower side pushes up, less what its upper side pushes down."""
    return np.subtract(*by_side)


def shifted(slacks: Floats, change: Floats) -> Floats:
    """The slacks after the entries have changed."""
    moved = np.empty_like(slacks)
    np.add(slacks[0], change, out=moved[0])
    np.subtract(slacks[1], change, out=moved[1])
    return moved


def _sizes(values: Floats) -> Floats:
    sizes = np.abs(values)
    return sizes[(sizes > 0.0) & (sizes < np.inf)]


def _size_range(sizes: Floats) -> tuple[float, float]:
    """A small and a typical size, which shrug off rounding dust and a few stand-ins for infinity."""
    if not len(sizes):
        return 1.0, 1.0
    rank = 3 * len(sizes) // 4
    quartile = float(np.partition(sizes, rank)[rank])
    typical = max(quartile, float(sizes[sizes < 1e3 * quartile].mean()))
    return max(float(sizes.min()), 1e-8 * typical), typical


class Conditions:
    def __init__(self, program: Program, newton: NewtonSolver) -> None:
        self.program = program
        self.columns = len(program.lower)
        self.lower = np.concatenate([program.lower, program.row_lower])
        self.upper = np.concatenate([program.upper, program.row_upper])
        self.fixed: Flags = self.lower >= self.upper
        self.is_quadratic = bool(program.quadratic_cost.any())
        self._newton = newton
        self._transposed = program.matrix.T
        bounds = np.array([-self.lower, self.upper])
        self.has_side: Flags = np.isfinite(bounds) & ~self.fixed
        self.side_count = max(int(np.count_nonzero(self.has_side)), 1)
        self._reach = np.where(self.has_side, bounds, ABSENT)
        of_columns, of_rows = _sizes(bounds[:, : self.columns]), _sizes(bounds[:, self.columns :])
        of_all = np.append(of_columns, of_rows)
        self.value_scale = _size_range(of_columns if len(of_columns) else of_rows)[1]
        self._value_range = min(_size_range(of_all)[0], self.value_scale), self.value_scale
        self._cost_range = _size_range(
            _sizes(np.abs(program.linear_cost) + program.quadratic_cost * self.value_scale)
        )
        self.cost_scale = self._cost_range[1]
        far = _FAR * max(self.value_scale, float(of_all.max(initial=0.0)))
        self._box = np.maximum(self.lower, -far), np.minimum(self.upper, far)

    def distances(self, entries: Floats) -> Floats:
        """[side, entry]: how far each entry is within its bounds."""
        return shifted(self._reach, entries)

    def rescale(self, point: Iterate) -> None:
        """Bounds and costs far beyond anything in the solution must not loosen the tolerances."""
        least, typical = self._value_range
        self.value_scale = min(max(largest(point.entries), least, 1e-8 * typical), typical)
        least, typical = self._cost_range
        self.cost_scale = min(max(largest(point.row_duals), least), typical)

    def row_residual(self, entries: Floats) -> Floats:
        return entries[self.columns :] - self.program.matrix @ entries[: self.columns]

    def forces(self, row_duals: Floats) -> Floats:
        return np.concatenate([self._transposed @ row_duals, -row_duals])

    def gradient(self, entries: Floats) -> Floats:
        """By column."""
        return (
            self.program.gradient(entries[: self.columns]) if self.is_quadratic else self.program.linear_cost
        )

    def reduced_costs(self, entries: Floats, forces: Floats) -> Floats:
        reduced = -forces
        reduced[: self.columns] += self.gradient(entries)
        return reduced

    def proves_infeasible(self, forces: Floats) -> bool:
        """Farkas: forces @ entries is zero wherever the rows hold, yet negative all over the bounds."""
        most = np.maximum(forces * self._box[0], forces * self._box[1])
        total = float(most.sum())
        return total < 0.0 and total < -1e-9 * float(np.abs(most).sum())

    def factor(self, weights: Floats, held: Flags, regularisation: float) -> None:
        """Prepares steps in which each entry resists moving by its weight, and the held ones stay."""
        stiffness, unit = np.maximum(weights, 1.0 / RIGID), self.cost_scale / self.value_scale
        self._held = np.flatnonzero(held)
        stiffness[self._held] = RIGID
        self._row_give = 1.0 / stiffness[self.columns :]
        self._stiff_rows = np.flatnonzero(self._row_give * unit <= 1.0)
        self._column_diagonal = stiffness[: self.columns] + regularisation * unit
        if self.is_quadratic:
            self._column_diagonal += 2.0 * self.program.quadratic_cost
        self._row_diagonal = self._row_give + regularisation / unit
        self._newton.factor(self._column_diagonal, self._row_diagonal)

    def step(self, pull: Floats, row_residual: Floats, accuracy: float | None) -> tuple[Floats, Floats]:
        """Changes of the entries and the row duals such that, to the accuracy if one is given,
        stiffness * change - forces(dual change) = pull and the row residual vanishes."""
        column_side, row_pull = pull[: self.columns], pull[self.columns :]
        row_side = row_residual + self._row_give * row_pull
        if accuracy is None:
            columns, duals = self._newton.solve(column_side, row_side)
            activities = self.program.matrix @ columns
        else:
            columns, duals, activities = self._solve_accurately(column_side, row_side, accuracy)
        # Each formula for an activity's change is free of cancellation where the other is not.
        change, stiff = np.concatenate([columns, activities - row_residual]), self._stiff_rows
        change[self.columns + stiff] = self._row_give[stiff] * (row_pull[stiff] - duals[stiff])
        change[self._held] = 0.0
        return change, duals

    def _solve_accurately(
        self, column_side: Floats, row_side: Floats, accuracy: float
    ) -> tuple[Floats, Floats, Floats]:
        """Iterative refinement, and a sharper factorisation if that falls far short. Activities come last."""
        row_unit = self.value_scale + self._row_diagonal * self.cost_scale
        columns, duals = self._newton.solve(column_side, row_side)
        activities = self.program.matrix @ columns
        best, least_error = (columns, duals, activities), np.inf
        for _ in range(_MOST_REFINEMENTS):
            column_rest = column_side - self._column_diagonal * columns + self._transposed @ duals
            row_rest = row_side - activities - self._row_diagonal * duals
            error = max(largest(column_rest) / self.cost_scale, largest(row_rest / row_unit))
            if not error < least_error:
                break
            best, least_error = (columns, duals, activities), error
            if error <= accuracy:
                break
            column_fix, dual_fix = self._newton.solve(column_rest, row_rest)
            columns, duals = columns + column_fix, duals + dual_fix
            activities = self.program.matrix @ columns
        if least_error > 100.0 * accuracy and self._newton.sharpen():
            return self._solve_accurately(column_side, row_side, accuracy)
        return best
