"""The box that keeps the master's prices near the best ones. It grows where it is touched."""

import numpy as np

from marketclear.ipm.central_path import Centre, Master
from marketclear.model.arrays import Flags, Floats
from marketclear.uc.market import Market
from marketclear.uc.rows import Rows

_FIRST_WIDTH, _LEAST_WIDTH = 0.03, 0.02  # to either side, as shares of a typical price
_NEW_ROW_WIDTH = 1.0  # nothing is known of the price of a row that has just been broken
_GROWTH, _SHRINKAGE, _FORCED_GROWTH = 1.5, 0.7, 4.0
_NEAR = 0.3  # share of the width within which the centre is at a side, or at the middle
# Along a flat direction the centre drifts to a side but does not need it. Only this much use counts.
_LEAST_USE = 1e-4  # of the largest requirement


def bounds_around(rows: Rows, prices: Floats, width: Floats) -> tuple[Floats, Floats]:
    return rows.feasible(prices - width), prices + width


def widths_for(market: Market, rows: Rows, width: Floats) -> Floats:
    """With one for each row that has been added."""
    return rows.padded(width, _NEW_ROW_WIDTH * market.price_scale)


class Box:
    def __init__(self, market: Market, rows: Rows) -> None:
        self._market, self._rows = market, rows
        self.width = np.full(len(rows), _FIRST_WIDTH * market.price_scale)

    def cover(self, rows: Rows) -> None:
        self._rows, self.width = rows, widths_for(self._market, rows, self.width)

    def adapt(self, master: Master, centre: Centre, middle: Floats) -> None:
        touched = self._touched(master, centre, _LEAST_USE * self._market.power_scale)
        still = np.abs(centre.prices - middle) < _NEAR * self.width
        untouched = np.where(still, self._shrunk(), self.width)
        self.width = np.where(touched, _GROWTH * self.width, untouched)

    def shrink(self) -> None:
        self.width = self._shrunk()

    def force_open(self, master: Master, centre: Centre) -> None:
        """For when the master is solved and still leans on the box, however lightly."""
        self.width = np.where(self._touched(master, centre, 0.0), _FORCED_GROWTH * self.width, self.width)

    def _shrunk(self) -> Floats:
        return np.maximum(_SHRINKAGE * self.width, _LEAST_WIDTH * self._market.price_scale)

    def _touched(self, master: Master, centre: Centre, least_use: float) -> Flags:
        near, natural = _NEAR * self.width, self._rows.one_sided & (master.lower == 0.0)
        above = (master.upper - centre.prices < near) & (centre.shortage > least_use)
        return above | ((centre.prices - master.lower < near) & (centre.surplus > least_use) & ~natural)
