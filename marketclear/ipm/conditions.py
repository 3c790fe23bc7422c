"""The optimality conditions of a program, thesis (6.23), and Newton's equations for them.

Each row gets a variable for its activity, so that columns and rows are alike *entries* with bounds:

    matrix @ columns - activities = 0                       (rows)
    sides @ entries - side_bounds = slacks >= 0             (sides)
    gradient - forces(row_duals) = sides' @ multipliers     (stationarity, on entries that are not fixed)
    slacks * multipliers = 0, multipliers >= 0              (complementarity)
"""

import numpy as np
from scipy.sparse import csr_array

from marketclear.ipm.program import Iterate, Program
from marketclear.linalg.newton import RIGID, NewtonSolver
from marketclear.model.arrays import Flags, Floats

_MOST_REFINEMENTS = 6
# An infinite bound counts as this many times the largest finite one in a proof of infeasibility.
_FAR = 1e4


def largest(values: Floats) -> float:
    return max(float(values.max(initial=0.0)), -float(values.min(initial=0.0)))


def _size_range(values: Floats) -> tuple[float, float]:
    """A small and a typical size, which shrug off rounding dust and a few stand-ins for infinity."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0.0)])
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
        self._list_sides()
        column_bounds = np.concatenate([program.lower, program.upper])
        has_size = np.isfinite(column_bounds) & (column_bounds != 0.0)
        all_bounds = np.concatenate([self.lower, self.upper])
        self.value_scale = _size_range(column_bounds if has_size.any() else all_bounds)[1]
        self._value_range = min(_size_range(all_bounds)[0], self.value_scale), self.value_scale
        self._cost_range = _size_range(
            np.abs(program.linear_cost) + program.quadratic_cost * self.value_scale
        )
        self.cost_scale = self._cost_range[1]
        far = _FAR * max(self.value_scale, largest(self.side_bounds), largest(self.lower[self.fixed]))
        self._box = np.maximum(self.lower, -far), np.minimum(self.upper, far)

    def _list_sides(self) -> None:
        """Sides are in the order of their entries, so that new rows only append to them."""
        bounds = np.column_stack([self.lower, -self.upper]).ravel()
        present = np.flatnonzero(np.isfinite(bounds) & ~np.repeat(self.fixed, 2))
        self.side_entry = present >> 1
        self.side_sign = 1.0 - 2.0 * (present & 1)
        self.side_bounds = bounds[present]
        layout = (self.side_entry, np.arange(len(present) + 1))
        self.sides = csr_array((self.side_sign, *layout), shape=(len(present), len(self.lower)))
        self.signed_sum = self.sides.T
        self.plain_sum = abs(self.sides).T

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

    def reduced_costs(self, entries: Floats, forces: Floats) -> Floats:
        reduced = -forces
        reduced[: self.columns] += self.program.gradient(entries[: self.columns])
        return reduced

    def proves_infeasible(self, forces: Floats) -> bool:
        """Farkas: forces @ entries is zero wherever the rows hold, yet negative all over the bounds."""
        most = np.maximum(forces * self._box[0], forces * self._box[1])
        total = float(most.sum())
        return total < 0.0 and total < -1e-9 * float(np.abs(most).sum())

    def factor(self, weights: Floats, held: Flags, regularisation: float) -> None:
        """Prepares steps in which each entry resists moving by its weight, and the held ones stay."""
        stiffness = np.where(held, RIGID, np.maximum(weights, 1.0 / RIGID))
        self._held = held
        self._column_diagonal = stiffness[: self.columns] + 2.0 * self.program.quadratic_cost
        self._row_diagonal = 1.0 / stiffness[self.columns :]
        unit = self.cost_scale / self.value_scale
        self._damping = regularisation * unit, regularisation / unit
        self._newton.factor(self._column_diagonal + self._damping[0], self._row_diagonal + self._damping[1])

    def step(self, pull: Floats, row_residual: Floats, accuracy: float | None) -> tuple[Floats, Floats]:
        """Changes of the entries and the row duals such that, to the accuracy if one is given,
        stiffness * change - forces(dual change) = pull and the row residual vanishes."""
        column_side, row_pull = pull[: self.columns], pull[self.columns :]
        row_side = row_residual + self._row_diagonal * row_pull
        if accuracy is None:
            column_step, dual_step = self._newton.solve(column_side, row_side)
        else:
            column_step, dual_step = self._solve_accurately(column_side, row_side, accuracy)
        # Each formula for an activity's change is free of cancellation where the other is not.
        is_loose = self._row_diagonal * self.cost_scale > self.value_scale
        from_columns = self.program.matrix @ column_step - row_residual
        activity_step = np.where(is_loose, from_columns, self._row_diagonal * (row_pull - dual_step))
        change = np.concatenate([column_step, activity_step])
        change[self._held] = 0.0
        return change, dual_step

    def _solve_accurately(
        self, column_side: Floats, row_side: Floats, accuracy: float
    ) -> tuple[Floats, Floats]:
        """Iterative refinement, and a sharper factorisation if that falls far short."""
        column_diagonal = self._column_diagonal + self._damping[0]
        row_diagonal = self._row_diagonal + self._damping[1]
        row_unit = self.value_scale + row_diagonal * self.cost_scale
        columns, duals = self._newton.solve(column_side, row_side)
        best, least_error = (columns, duals), np.inf
        for _ in range(_MOST_REFINEMENTS):
            column_rest = column_side - column_diagonal * columns + self._transposed @ duals
            row_rest = row_side - self.program.matrix @ columns - row_diagonal * duals
            error = max(largest(column_rest / self.cost_scale), largest(row_rest / row_unit))
            if not error < least_error:
                break
            best, least_error = (columns, duals), error
            if error <= accuracy:
                break
            column_fix, dual_fix = self._newton.solve(column_rest, row_rest)
            columns, duals = columns + column_fix, duals + dual_fix
        if least_error > 100.0 * accuracy and self._newton.sharpen():
            return self._solve_accurately(column_side, row_side, accuracy)
        return best
