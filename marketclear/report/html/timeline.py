"""The points of the charts over time: one for each period, or for each run of them if they are too many."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.clock import DAY_MINUTES

_EPOCH = datetime(1970, 1, 1)
_SPANS = {"4 weeks": 28, "a week": 7, "a day": 1}


class Timeline:
    def __init__(self, periods: int, minutes: float, times: Sequence[datetime], most_points: int) -> None:
        self.periods, self._minutes, self._times = periods, minutes, times
        self.stride = -(-periods // most_points)
        self.firsts = np.arange(0, periods, self.stride)

    def coarser(self, most_points: int) -> "Timeline":
        return Timeline(self.periods, self._minutes, self._times, min(most_points, len(self.firsts)))

    def mean(self, series: Any) -> Floats:
        sums = np.add.reduceat(np.asarray(series, dtype=float), self.firsts, axis=-1)
        return sums / np.diff(self.firsts, append=self.periods)

    def least(self, series: Floats) -> Floats:
        return np.fmin.reduceat(series, self.firsts, axis=-1)

    def most(self, series: Floats) -> Floats:
        return np.fmax.reduceat(series, self.firsts, axis=-1)

    @property
    def clock(self) -> Floats:
        """Seconds since 1970 as the case's clock reads them, by point. Empty if it has no start."""
        times = self._times[:: self.stride]
        return np.array([(time.replace(tzinfo=None) - _EPOCH) / timedelta(seconds=1) for time in times])

    @property
    def x(self) -> Floats:
        """Periods, or milliseconds. An hour that the clock repeats is squeezed, since an axis must rise."""
        if not self._times:
            return self.firsts.astype(float) + 1.0
        rise = np.arange(len(self.firsts), dtype=np.float64)
        return np.maximum.accumulate(1000.0 * self.clock - rise) + rise

    @property
    def is_dated(self) -> bool:
        return bool(self._times)

    @property
    def spans(self) -> dict[str, int]:
        """The stretches to which a reader may narrow the charts, in points."""
        per_day = DAY_MINUTES / (self._minutes * self.stride)
        lengths = {name: round(days * per_day) for name, days in _SPANS.items()}
        return {name: points for name, points in lengths.items() if 4 <= points <= len(self.firsts) / 2}

    def for_script(self) -> dict[str, Any]:
        step = self.stride * (60_000.0 * self._minutes if self._times else 1.0)
        return {
            "x": self.x,
            "step": step,
            "clock": self.clock,
            "stride": self.stride,
            "periods": self.periods,
        }
