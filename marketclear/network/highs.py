"""HiGHS as a second opinion on a program that grows by rows."""

import highspy
import numpy as np

from marketclear.ipm.program import Program, Solution, Status

_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 3e-7,  # above the least imbalance that counts as infeasible
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "qp_regularization_value": 0.0,  # the default moves prices in their fifth digit
}


class HighsSolver:
    def __init__(self, program: Program) -> None:
        self._highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        count = len(program.lower)
        self._highs.addVars(count, program.lower, program.upper)
        self._highs.changeColsCost(count, np.arange(count), program.linear_cost)
        curved = np.flatnonzero(program.quadratic_cost)
        if len(curved):
            starts = np.searchsorted(curved, np.arange(count + 1))
            triangular = highspy.HessianFormat.kTriangular
            self._highs.passHessian(
                count, len(curved), triangular, starts, curved, 2 * program.quadratic_cost[curved]
            )

    def solve(self, program: Program) -> Solution:
        """Takes up the rows that are new since the last call, and goes on from the last basis."""
        highs, known = self._highs, self._highs.getNumRow()
        rows = program.matrix[known:]
        bounds = program.row_lower[known:], program.row_upper[known:]
        highs.addRows(rows.shape[0], *bounds, rows.nnz, rows.indptr, rows.indices, rows.data)
        highs.setOptionValue("qp_iteration_limit", 1000 + 20 * sum(program.matrix.shape))  # it can cycle
        highs.run()
        statuses = {
            highspy.HighsModelStatus.kOptimal: Status.SOLVED,
            highspy.HighsModelStatus.kModelEmpty: Status.SOLVED,
            highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
        }
        status = statuses.get(highs.getModelStatus(), Status.STALLED)
        if status is not Status.SOLVED or not len(program.lower):
            return Solution(status, np.zeros(len(program.lower)), np.zeros(len(program.row_lower)), 0)
        solution = highs.getSolution()
        values = np.clip(solution.col_value, program.lower, program.upper)
        return Solution(status, values, np.array(solution.row_dual), highs.getInfo().simplex_iteration_count)
