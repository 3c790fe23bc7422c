"""Ways to spoil a result."""

import numpy as np

from marketclear.model.result import Result


def with_table(result, name, table):
    return Result(result.summary, result.details | {name: table})


def with_summary(result, **values):
    return Result(result.summary | values, result.details)


def with_rows(result, name, rows):
    return with_table(result, name, {column: cells[rows] for column, cells in result.details[name].items()})


def with_cell(result, name, column, row, value):
    table = result.details[name]
    cells = table[column].astype(object if isinstance(value, str) else table[column].dtype)
    cells[row] = value
    return with_table(result, name, table | {column: cells})


def changed(value):
    """Another value of the same kind. Amounts move by a tenth of a per cent, and at least by 0.05."""
    if isinstance(value, str):
        return value + "x"
    if isinstance(value, int | np.integer):
        return 1 - value if value in (0, 1) else value + 1
    return value + max(0.05, 1e-3 * abs(value)) if np.isfinite(value) else 12345.0


def tampered(result, rows_per_column):
    """Yields a place and a result with one value changed there, for all keys and columns."""
    for key, value in result.summary.items():
        yield ("summary", key, 0), with_summary(result, **{key: changed(value)})
    generator = np.random.default_rng(0)
    for name, table in result.details.items():
        for column, cells in table.items():
            for row in generator.permutation(len(cells))[:rows_per_column]:
                yield (name, column, int(row)), with_cell(result, name, column, row, changed(cells[row]))
