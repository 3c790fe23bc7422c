"""How solvers say where they are. They never print."""

from collections.abc import Callable
from dataclasses import dataclass

COMPILING = "compiling"  # the stage that a first run announces before it builds its kernels


@dataclass(frozen=True)
class Progress:
    stage: str  # a few words, such as "dual prices" or "schedule"
    step: int = 0  # rounds or nodes so far in this stage
    gap: float | None = None  # relative, where one is known
    total: int | None = None  # steps in all, where that is known
    seconds_left: float | None = None


ProgressCallback = Callable[[Progress], None]


def ignore_progress(progress: Progress) -> None:
    """The callback of a caller who does not want to know."""
