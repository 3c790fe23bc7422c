"""What a clearing returns: a summary and tables, the same on screen, on disk and in Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from marketclear.model.errors import OptionError
from marketclear.model.mix import MixedSchedule

# Columns of equal length by name, ready for pandas.DataFrame(table). Text columns hold objects,
# flags and periods integers. NaN marks a cell without a value.
Table = dict[str, NDArray[Any]]
Summary = dict[str, str | int | float]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    summary: Summary
    details: dict[str, Table]  # every table but the summary, in the order of printing
    warnings: tuple[str, ...] = ()
    currency: str = "$"
    mix: tuple[MixedSchedule, ...] | None = None  # of a unit commitment: the proof of its dual prices

    @property
    def tables(self) -> dict[str, Table]:
        """All tables by name, the summary first as `key` and `value` columns."""
        summary = {
            "key": np.array(list(self.summary), dtype=object),
            "value": np.array(list(self.summary.values()), dtype=object),
        }
        return {"summary": summary, **self.details}

    def frame(self, table: str) -> Any:
        """A table as a pandas data frame, with `time` as times."""
        from marketclear.model.frames import table_frame

        return table_frame(self._table(table))

    def pivot(self, table: str, column: str) -> Any:
        """One column as a pandas data frame: a row for each period, a column for each unit, bus or line."""
        from marketclear.model.frames import pivot_frame

        return pivot_frame(self._table(table), column)

    def _table(self, name: str) -> Table:
        if name not in self.tables:
            raise OptionError(f"this result has no table {name!r}. Choose from {', '.join(self.tables)}")
        return self.tables[name]

    def __repr__(self) -> str:
        shown = [str(self.summary[key])[:40] for key in ("kind", "name", "status") if self.summary.get(key)]
        if "cost" in self.summary:
            shown.append(f"cost {self.summary['cost']:.2f}")
        warnings = f"; warnings: {len(self.warnings)}" if self.warnings else ""
        return f"<Result {', '.join(shown)}; tables: {', '.join(self.tables)}{warnings}>"
