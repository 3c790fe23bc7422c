"""What a dual method delivers."""

from dataclasses import dataclass
from typing import NamedTuple

from marketclear.uc.dual.function import Evaluation
from marketclear.uc.dual.ipcp import CuttingPlanes


class Round(NamedTuple):
    dual_value: float  # the best so far
    upper_bound: float  # proven; infinite while there is no proof
    newton_steps: int


@dataclass(frozen=True, eq=False)
class DualSolution:
    point: Evaluation
    upper_bound: float
    rounds: list[Round]
    planes: CuttingPlanes | None = None  # the master, for the search to start from


class UnboundedDualError(Exception):
    """The dual value has passed every possible cost, which proves that there is no schedule."""

    def __init__(self, point: Evaluation) -> None:
        super().__init__()
        self.point = point
