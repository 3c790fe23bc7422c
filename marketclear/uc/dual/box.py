"""The box that keeps the master's prices near the best ones. It grows where it is touched."""

import numpy as np

from marketclear.ipm.central_path import Centre, Master
from marketclear.model.arrays import Flags, Floats
from marketclear.uc.market import Market

_FIRST_WIDTH, _LEAST_WIDTH = 0.03, 0.02  # to either side, as shares of a typical price
_GROWTH, _SHRINKAGE, _FORCED_GROWTH = 1.5, 0.7, 4.0
_NEAR = 0.3  # share of the width within which the centre is at a side, or at the middle
# Along a flat direction the centre drifts to a side but does not need it. Only this much use counts.
_LEAST_USE = 1e-4  # of the largest requirement


class Box:
    def __init__(self, market: Market) -> None:
        self._market = market
        self.width = np.full(len(market.requirement), _FIRST_WIDTH * market.price_scale)

    def around(self, prices: Floats) -> tuple[Floats, Floats]:
        """Lower and upper bounds. Energy prices may be negative, reserve prices not."""
        lower = prices - self.width
        return np.where(self._market.is_reserve, np.maximum(lower, 0.0), lower), prices + self.width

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
        near, natural = _NEAR * self.width, self._market.is_reserve & (master.lower == 0.0)
        above = (master.upper - centre.prices < near) & (centre.shortage > least_use)
        return above | ((centre.prices - master.lower < near) & (centre.surplus > least_use) & ~natural)
