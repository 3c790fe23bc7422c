"""The Newton system with a block of any shape for each participant, bordered by the rows they share."""

import numpy as np
from scipy.sparse import csr_array, vstack

from marketclear.linalg.angular.border import Weights
from marketclear.linalg.angular.system import AngularSystem, Matrix
from marketclear.linalg.port_rows import PortMatrix, matching
from marketclear.model.arrays import Floats, Integers

_STIFFNESS = 1e-2  # a cost over a value, at the low end of those of a market in its usual units


class HolderNewton:
    def __init__(self, matrix: PortMatrix, shared_periods: Integers) -> None:
        """The last sparse rows join the participants too, and lie in the `shared_periods`."""
        own, columns = matrix.sparse.shape[0] - len(shared_periods), matrix.shape[1]
        ports = np.flatnonzero(np.diff(matrix.delivery.indptr))
        # A shared sparse row is a place of its own, which only that row weighs.
        place_period = np.append(shared_periods, ports % matrix.periods)
        row_period = np.append(shared_periods, matrix.period)
        places, border = np.argsort(place_period, kind="stable"), np.argsort(row_period, kind="stable")
        terms = csr_array(vstack([matrix.sparse, matrix.delivery[ports]]))
        entries = terms[np.append(np.arange(own), own + places)].tocoo()

        place, row = matching(place_period[places], row_period[border])
        source, target = (each - len(shared_periods) for each in (places[place], border[row]))
        weights, is_dense = 1.0 * (source == target), (source >= 0) & (target >= 0)
        weights[is_dense] = matrix.factors[
            matrix.family[target[is_dense]], ports[source[is_dense]] // matrix.periods
        ]
        first_row = np.searchsorted(row_period[border], place_period[places])
        starts = np.searchsorted(place, np.arange(len(places) + 1))
        term_rows, term_columns = (each.astype(np.int64) for each in (entries.row, entries.col))
        shared = Weights(len(border), first_row, starts, weights)
        blocks = Matrix(columns, own, term_rows, term_columns, entries.data, shared)
        self._system, self._columns = AngularSystem(blocks, _STIFFNESS), columns
        self._order = np.append(np.arange(columns + own), columns + own + border)[self._system.order]

    def factor(self, column_diagonal: Floats, row_diagonal: Floats) -> None:
        diagonal, least = np.append(column_diagonal, row_diagonal)[self._order], self._system.least
        self._system.factor(np.sign(least) * np.maximum(diagonal, np.abs(least)))

    def solve(self, column_side: Floats, row_side: Floats) -> tuple[Floats, Floats]:
        solution = np.append(column_side, row_side)
        vector = solution[self._order]
        self._system.solve(vector)
        solution[self._order] = vector
        return solution[: self._columns], -solution[self._columns :]

    def sharpen(self) -> bool:
        return False
