"""What the cases of all markets have in common."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import ClassVar

# From each of these periods on, the clock reads so many minutes more.
ClockChanges = tuple[tuple[int, int], ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """A validated case, with every series expanded and `load_scale` applied."""

    kind: ClassVar[str]

    name: str = ""
    description: str = ""
    period_minutes: float = 60.0
    start: datetime | None = None  # of period 1, with a fixed offset or none
    clock_changes: ClockChanges = ()
    currency: str = "$"
    tags: Mapping[str, Mapping[str, Mapping[str, str]]] = field(default_factory=dict)  # by list and record
    # The share that `reserve` was worked out from, so that a variant's reserve follows its demand.
    reserve_fraction: tuple[float, ...] = ()
    slice_of: tuple[int, float] | None = None  # first period and hours, within the case that it was cut from
    warnings: tuple[str, ...] = ()  # what the reader wants the user to know

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60.0
