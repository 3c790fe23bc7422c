"""A model in the form that solvers take."""

from typing import Any, NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, ranges, sums_by


class SparseModel(NamedTuple):
    """Minimise offset + cost x + bend x^2 within the bounds on columns and rows.

    It is what is left of a whole model without the fixed columns, and the rows that cannot bind.
    Terms are sorted by column.
    """

    cost: Floats
    bend: Floats
    offset: float
    lower: Floats
    upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    column_starts: Integers
    term_rows: Integers
    coefficients: Floats
    columns: Integers  # where the remaining columns and rows stand in the whole model
    rows: Integers
    fixed_values: Floats  # of the whole model

    @property
    def term_columns(self) -> Integers:
        return np.repeat(np.arange(len(self.cost)), np.diff(self.column_starts))

    def activity(self, values: Floats) -> Floats:
        return sums_by(self.term_rows, self.coefficients * values[self.term_columns], len(self.rows))

    def cost_of(self, values: Floats) -> float:
        return self.offset + float(values @ (self.cost + self.bend * values))

    def with_terms(self, rows: Integers, columns: Integers, coefficients: Floats) -> "SparseModel":
        """With these too. Terms that name the same place are summed."""
        height = max(len(self.rows), 1)
        places = np.append(self.term_columns, columns) * height + np.append(self.term_rows, rows)
        order = np.argsort(places, kind="stable")  # quick, since terms come in long sorted stretches
        firsts = np.flatnonzero(np.diff(places[order], prepend=-1))
        columns, rows = np.divmod(places[order[firsts]], height)
        return self._replace(
            column_starts=np.searchsorted(columns, np.arange(len(self.cost) + 1)),
            term_rows=rows,
            coefficients=np.add.reduceat(np.append(self.coefficients, coefficients)[order], firsts),
        )

    def with_soft_rows(self, least: Floats, penalty: float, most_missed: float) -> "SparseModel":
        """With rows that hold only a column for what each lacks. Neither stands in the whole model."""
        count = len(least)
        by_column = {"cost": penalty, "bend": 0.0, "lower": 0.0, "upper": most_missed, "integer": False}
        more = {name: np.full(count, value) for name, value in by_column.items()} | {
            "row_lower": least,
            "row_upper": np.full(count, np.inf),
            "rows": np.full(count, -1),
            "column_starts": len(self.coefficients) + 1 + np.arange(count),
            "term_rows": len(self.rows) + np.arange(count),
            "coefficients": np.ones(count),
        }
        longer: dict[str, Any] = {name: np.append(getattr(self, name), more[name]) for name in more}
        return self._replace(**longer)

    def expand(self, values: Floats) -> Floats:
        whole = self.fixed_values.copy()
        whole[self.columns] = values
        return whole

    def separate_columns(self) -> list[Integers]:
        """In groups that share no row."""
        from scipy.sparse import coo_array  # slow to import, and short horizons do without it
        from scipy.sparse.csgraph import connected_components

        count, nodes = len(self.cost), len(self.cost) + len(self.rows)
        ends = self.term_columns, count + self.term_rows
        _, group = connected_components(
            coo_array((np.ones(len(ends[0])), ends), shape=(nodes, nodes)), directed=False
        )
        order = np.argsort(group[:count], kind="stable")
        return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)

    def part(self, chosen: Integers) -> "SparseModel":
        """The model of some columns, which must share no row with the others."""
        counts = self.column_starts[chosen + 1] - self.column_starts[chosen]
        terms = ranges(self.column_starts[chosen], counts)
        rows, term_rows = np.unique(self.term_rows[terms], return_inverse=True)
        by_column = ("cost", "bend", "lower", "upper", "integer", "columns")
        return self._replace(
            **{name: getattr(self, name)[chosen] for name in by_column},
            **{name: getattr(self, name)[rows] for name in ("row_lower", "row_upper", "rows")},
            offset=0.0,
            column_starts=np.concatenate([[0], np.cumsum(counts)]),
            term_rows=term_rows,
            coefficients=self.coefficients[terms],
        )
