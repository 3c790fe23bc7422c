"""What the offers' chains make of the rows that they share: the Schur complement's dense part."""

import numpy as np

from marketclear.linalg.chains import ChainLayout, Chains, SharedRows
from marketclear.model.arrays import Floats, sums_by

_LEAST_CARRY = 1e-32  # less is lost in rounding, and would lead to subnormal numbers, which are very slow


class Projection:
    """The lower triangle of B M^-1 B', for shared rows B sorted by period, and changing chains M."""

    def __init__(self, layout: ChainLayout, rows: SharedRows) -> None:
        self._layout, self._rows = layout, rows
        self._factors = rows.factors.take(layout.ramped_first, axis=1)
        self._periods = range(rows.period[0], rows.period[-1] + 1) if len(rows.period) else range(0)
        self._starts = np.searchsorted(rows.period, [*self._periods, self._periods.stop]).tolist()

    def of(self, chains: Chains) -> Floats:
        layout, rows = self._layout, self._rows
        product = np.zeros((len(rows.period), len(rows.period)), order="F")
        if len(layout.reserve_cells):
            reserve_rows = np.flatnonzero(rows.is_reserve)
            period = rows.period[reserve_rows]
            displaced = layout.spread(layout.reserve_cells, chains.displaced)[layout.ramped_first]
            self._factors[rows.family[reserve_rows]] = -displaced[:, period].T
        # By row: what it carries beyond the end of its span, and its response to what enters the span.
        onwards, from_start = np.empty((2, len(rows.period), len(layout.ramped_offers)))
        self._within_periods(chains, product, onwards, from_start)
        if len(layout.ramped_offers):
            self._between_periods(chains, product, onwards, from_start)
        if len(layout.reserve_cells):
            give = sums_by(layout.reserve_cells % layout.periods, chains.reserve_give, layout.periods)
            product[reserve_rows, reserve_rows] += give[period]
        if len(layout.energy_offers):
            limited = np.argsort(layout.ramped_first)[layout.energy_offers]
            energy = self._factors[:, limited][rows.family] * chains.energy_term()[:, rows.period].T
            product[np.diag_indices_from(product)] *= 1.0 + 2e-15  # so that cancellation leaves it positive
            product -= energy @ energy.T
        return product

    def _within_periods(self, chains: Chains, product: Floats, onwards: Floats, from_start: Floats) -> None:
        """It also starts the spans, of one period each."""
        ramped = len(self._layout.ramped_offers)
        for period, rows in zip(self._periods, map(slice, self._starts, self._starts[1:]), strict=True):
            weights = self._factors.take(self._rows.family[rows], axis=0)
            response = weights * chains.inverse_diagonal[period]
            np.matmul(response, weights.T, out=product[rows, rows])
            if ramped:
                np.multiply(weights[:, :ramped], chains.carry[period], out=onwards[rows])
                from_start[rows] = response[:, :ramped]

    def _between_periods(self, chains: Chains, product: Floats, onwards: Floats, from_start: Floats) -> None:
        """Joins spans of 1, 2, 4... periods in pairs. Between two, an offer's inverse is of rank one."""
        starts = self._starts
        through = chains.carry[self._periods.start : self._periods.stop]  # by span: what passes all of it
        while len(through) > 1:
            for span in range(1, len(through), 2):
                first, middle, end = starts[span - 1 : span + 2]
                earlier, later = onwards[first:middle], from_start[middle:end]
                np.matmul(later, earlier.T, out=product[middle:end, first:middle])
                if first > 0:
                    later *= through[span - 1]
                if end < len(product):
                    earlier *= through[span]
            joined = through[::2].copy()
            joined[: len(through) // 2] *= through[1::2]
            joined[joined < _LEAST_CARRY] = 0.0
            through, starts = joined, [*starts[:-1:2], len(product)]
