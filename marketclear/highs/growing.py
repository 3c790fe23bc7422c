"""HiGHS as a second opinion on a program that grows by rows."""

import numpy as np

from marketclear.highs.session import Outcome, Session
from marketclear.ipm.program import Program, Solution, Status

_STATUSES = {
    Outcome.OPTIMAL: Status.SOLVED,
    Outcome.INFEASIBLE: Status.INFEASIBLE,
    Outcome.UNFINISHED: Status.STALLED,
}


class HighsSolver:
    def __init__(self, program: Program) -> None:
        self._rows = 0
        self._session = session = Session(
            primal_feasibility_tolerance=3e-7,  # above the least imbalance that counts as infeasible
            dual_feasibility_tolerance=1e-9,
            qp_regularization_value=0.0,  # the default moves prices in their fifth digit
        )
        count = len(program.lower)
        session.call("addVars", count, program.lower, program.upper)
        session.call("changeColsCost", count, np.arange(count), program.linear_cost)
        session.add_squares(program.quadratic_cost)

    def solve(self, program: Program) -> Solution:
        """Takes up the rows that are new since the last call, and goes on from the last basis."""
        session, known = self._session, self._rows
        rows, self._rows = program.matrix.tocsr()[known:], len(program.row_lower)
        bounds = program.row_lower[known:], program.row_upper[known:]
        session.call("addRows", rows.shape[0], *bounds, rows.nnz, rows.indptr, rows.indices, rows.data)
        session.set(qp_iteration_limit=1000 + 20 * sum(program.matrix.shape))  # it can cycle
        status = _STATUSES[session.run()]
        if status is not Status.SOLVED or not len(program.lower):
            return Solution(status, np.zeros(len(program.lower)), np.zeros(len(program.row_lower)), 0)
        solution = session.solution
        values = np.clip(solution.col_value, program.lower, program.upper)
        return Solution(status, values, np.array(solution.row_dual), session.info.simplex_iteration_count)
