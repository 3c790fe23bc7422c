"""One instance of HiGHS, behind calls that cannot fail in silence."""

from collections.abc import Callable
from enum import Enum
from threading import Thread
from typing import Any

import highspy
import numpy as np

from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Floats
from marketclear.model.errors import SolverError
from marketclear.model.watch import Watch

# HiGHS's tolerances are absolute, so costs are scaled to give every market prices of about this size.
TYPICAL_PRICE = 30.0
_SECONDS_BETWEEN_LOOKS = 0.1


class Outcome(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNFINISHED = "unfinished"  # a limit was reached, or rounding led the method astray


_OUTCOMES = {
    highspy.HighsModelStatus.kOptimal: Outcome.OPTIMAL,
    highspy.HighsModelStatus.kModelEmpty: Outcome.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Outcome.INFEASIBLE,
    highspy.HighsModelStatus.kUnboundedOrInfeasible: Outcome.INFEASIBLE,
}


class Session:
    def __init__(self, **options: float | str) -> None:
        self._highs = highspy.Highs()
        # One thread and a serial search give the same answer on every machine.
        self.set(output_flag=False, parallel="off", threads=1, small_matrix_value=1e-12, **options)

    def set(self, **options: float | str) -> None:
        for name, value in options.items():
            self.call("setOptionValue", name, value)

    def call(self, method: str, *arguments: Any) -> None:
        """For the methods of HiGHS that return a status."""
        if getattr(self._highs, method)(*arguments) == highspy.HighsStatus.kError:
            raise SolverError(f"HiGHS refused a call of {method}: look for numbers of an extreme size")

    def load(self, model: SparseModel, cost_scale: float) -> None:
        self.call(
            "passModel", len(model.cost), len(model.row_lower), len(model.coefficients),
            highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, model.offset * cost_scale,
            model.cost * cost_scale, model.lower, model.upper, model.row_lower, model.row_upper,
            model.column_starts.astype(np.int32), model.term_rows.astype(np.int32), model.coefficients,
            model.integer.astype(np.int32),
        )  # fmt: skip
        if not len(model.cost):
            self.call("addVar", 0.0, 0.0)  # HiGHS does not check the rows of a model without columns

    def add_squares(self, bend: Floats) -> None:
        """Each column also costs `bend` times its square."""
        if len(curved := np.flatnonzero(bend)):
            starts, triangular = (
                np.searchsorted(curved, np.arange(len(bend) + 1)),
                highspy.HessianFormat.kTriangular,
            )
            self.call("passHessian", len(bend), len(curved), triangular, starts, curved, 2 * bend[curved])

    def follow_search(self, stop: Callable[[float, float], bool]) -> None:
        """`stop` is shown the best cost and the bound of a mixed-integer search, on the search's thread."""

        def poll(event: Any) -> None:
            if stop(event.data_out.mip_primal_bound, event.data_out.mip_dual_bound):
                event.interrupt()

        self._highs.cbMipInterrupt.subscribe(poll)

    def run(self, watch: Watch | None = None, meanwhile: Callable[[], None] = lambda: None) -> Outcome:
        """Runs on a thread of its own.

        HiGHS ties its number of threads to the thread that calls it, so the caller's own models keep
        theirs. And the caller stays free to report progress, and to hear Ctrl-C.
        """
        watch, statuses = watch or Watch(), []
        self.set(time_limit=self._highs.getRunTime() + max(watch.seconds_left, 0.0))
        solving = Thread(target=lambda: statuses.append(self._highs.run()))
        solving.start()
        try:
            solving.join(_SECONDS_BETWEEN_LOOKS)
            while solving.is_alive() and not watch.expired():
                meanwhile()
                solving.join(_SECONDS_BETWEEN_LOOKS)
        finally:
            if not statuses:
                self.set(time_limit=0.0)
            solving.join()
        if not statuses:
            raise SolverError("HiGHS broke down, perhaps for lack of memory")
        if self._highs.getModelStatus() not in _OUTCOMES:
            watch.expired()  # notes the cause, if it was the time
        if statuses[0] == highspy.HighsStatus.kError:
            return Outcome.UNFINISHED
        return _OUTCOMES.get(self._highs.getModelStatus(), Outcome.UNFINISHED)

    @property
    def info(self) -> Any:
        return self._highs.getInfo()

    @property
    def solution(self) -> Any:
        return self._highs.getSolution()

    @property
    def has_solution(self) -> bool:
        return bool(self.info.primal_solution_status == highspy.kSolutionStatusFeasible)
