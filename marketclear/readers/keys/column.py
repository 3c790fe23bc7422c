"""What a cell of a draft may hold beside plain values: a series read from a sheet, or a data frame."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import Any

from marketclear.model.arrays import Floats
from marketclear.model.case import ClockChanges
from marketclear.readers.findings import Place


@dataclass(frozen=True, eq=False)
class Timeline:
    place: Place  # of the first time
    minutes: float | None = None
    # By each start that the column may mean: two where day and month can be swapped, none without dates.
    starts: tuple[tuple[datetime, ClockChanges], ...] = ()
    bare_step: float | None = None  # of a column of numbers that has no unit, and does not count by one


@dataclass(frozen=True, eq=False)
class Column:
    """Validated numbers, a period each."""

    values: Floats
    timeline: Timeline | None = None
    factor: Fraction = Fraction(1)  # by which its unit was converted
    is_energy: bool = False  # MWh in each period, which become MW once the period length is known

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True, eq=False, repr=False)
class Frame:
    """Stands in a case's tree for a pandas data frame or series, until it is known what it should hold."""

    data: Any
    plain_cell: Callable[[Any], Any]  # for a cell that holds a list, a mapping or another series

    @property
    def is_series(self) -> bool:
        return bool(self.data.ndim == 1)

    def __repr__(self) -> str:
        return "a series" if self.is_series else "a data frame"
