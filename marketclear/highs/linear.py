"""Linear programmes by the simplex method."""

from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from marketclear.highs.session import TYPICAL_PRICE, Outcome, Session
from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Floats
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Tried in turn, from scratch, when the simplex method has lost its way in rounding.
_RETRIES: tuple[dict[str, float | str], ...] = (
    {"presolve": "off"},
    {"presolve": "on", "primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7},
)


class Optimum(NamedTuple):
    values: Floats
    row_prices: Floats
    cost: float


class LinearSolver:
    """A linear programme that can be changed and solved again from its last basis."""

    def __init__(self, model: SparseModel, price_scale: float, tolerance: float = 1e-9) -> None:
        self._scale, self._columns = TYPICAL_PRICE / price_scale, len(model.cost)
        self._session = Session(
            primal_feasibility_tolerance=tolerance, dual_feasibility_tolerance=tolerance, solver="simplex"
        )
        self._session.load(model._replace(integer=np.zeros_like(model.integer)), self._scale)

    def add_column(self, cost: float, entries: Floats) -> None:
        """One that is not negative, with an entry for every row."""
        rows = np.flatnonzero(entries).astype(np.int32)
        self._session.call("addCol", cost * self._scale, 0.0, inf, len(rows), rows, entries[rows])

    def add_rows(self, matrix: "csr_array", lower: Floats, upper: Floats) -> None:
        terms = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        self._session.call("addRows", len(lower), lower, upper, matrix.nnz, *terms)

    def set_costs(self, cost: Floats) -> None:
        # The last basis stays feasible, so HiGHS may go on from it with the primal method.
        self._session.set(simplex_strategy=0, presolve="off", simplex_dual_edge_weight_strategy=1)
        self._session.call(
            "changeColsCost", len(cost), np.arange(len(cost), dtype=np.int32), cost * self._scale
        )

    def solve(self, watch: Watch) -> Optimum:
        """For a programme that is known to be feasible. Any other verdict is rounding."""
        self._run_until(watch, Outcome.OPTIMAL)
        return self._optimum()

    def solve_if_feasible(self, watch: Watch) -> Optimum | None:
        outcome = self._run_until(watch, Outcome.OPTIMAL, Outcome.INFEASIBLE)
        return self._optimum() if outcome is Outcome.OPTIMAL else None

    def _run_until(self, watch: Watch, *verdicts: Outcome) -> Outcome:
        session, retries = self._session, list(_RETRIES)
        while (outcome := session.run(watch)) not in verdicts:
            watch.check()
            if not retries:
                raise SolverError("HiGHS could not solve a linear programme")
            session.call("clearSolver")
            session.set(**retries.pop(0))
        return outcome

    def _optimum(self) -> Optimum:
        session = self._session
        solution = session.solution
        return Optimum(
            np.array(solution.col_value)[: self._columns],
            np.array(solution.row_dual) / self._scale,
            session.info.objective_function_value / self._scale,
        )
