"""What a clearing returns: a summary and tables, the same on screen, on disk and in Python."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Columns of equal length by name, ready for pandas.DataFrame(table). Text columns hold objects,
# flags and periods integers. NaN marks a cell without a value.
Table = dict[str, NDArray[Any]]
Summary = dict[str, str | int | float]


@dataclass(frozen=True, eq=False)
class Result:
    summary: Summary
    details: dict[str, Table]  # every table but the summary, in the order of printing
    warnings: tuple[str, ...] = ()

    @property
    def tables(self) -> dict[str, Table]:
        """All tables by name, the summary first as `key` and `value` columns."""
        summary = {
            "key": np.array(list(self.summary), dtype=object),
            "value": np.array(list(self.summary.values()), dtype=object),
        }
        return {"summary": summary, **self.details}
