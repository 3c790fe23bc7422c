"""Small invented results."""

import numpy as np

from marketclear.model.result import Result


def result_of(summary=None, **tables):
    details = {
        name: {key: as_column(values) for key, values in table.items()} for name, table in tables.items()
    }
    return Result(summary or {"kind": "uc", "cost": 1.0}, details)


def as_column(values):
    return np.array(values, dtype=object if any(isinstance(value, str) for value in values) else None)
