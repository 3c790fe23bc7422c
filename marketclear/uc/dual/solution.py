"""What a dual method delivers."""

from dataclasses import dataclass
from typing import NamedTuple

from marketclear.uc.dual.function import Evaluation


class Round(NamedTuple):
    dual_value: float  # the best so far
    upper_bound: float  # proven; infinite while there is no proof
    newton_steps: int


@dataclass(frozen=True, eq=False)
class DualSolution:
    point: Evaluation
    upper_bound: float
    rounds: list[Round]
