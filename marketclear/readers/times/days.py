"""Where in its day a row lies, when the rows of a day are numbered and not timed."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.readers.times.columns import TimeColumn
from marketclear.readers.times.stamps import DAY

_PERIODS_A_DAY = (24, 48, 96, 144, 288, 1440)


def run_lengths(values: Iterable[Any]) -> list[int]:
    return [len(list(run)) for _, run in groupby(values)]


def seconds_by_order(lengths: list[int]) -> Integers | None:
    """For rows that have only their date. None for part of one day, which does not show their length."""
    a_day = _whole_day(lengths) or (_usual(lengths) if len(lengths) > 1 else None)
    return np.concatenate([np.arange(length) for length in lengths]) * (DAY // a_day) if a_day else None


def seconds_by_hour(hours: Floats, column: TimeColumn, minutes: Floats | None) -> Integers:
    """Hours count from 1 if the title says that they end, or if there is a 1 or a 24 but no 0."""
    from_one = hours.min() == 1 or hours.max() >= 24 or column.is_ending
    first = int(from_one and hours.min() > 0 and "beg" not in column.title.lower() and not (hours % 1).any())
    return np.rint(3600 * (hours - first)).astype(np.int64) + seconds_past_hour(hours, minutes)


def seconds_past_hour(hours: Floats, minutes: Floats | None) -> Integers:
    """From a column of minutes, or else from the rows that share an hour."""
    if minutes is not None:
        return np.rint(60 * (minutes - (minutes.min() if minutes.max() == 60 else 0))).astype(np.int64)
    lengths = run_lengths(hours.tolist())
    usual = Counter(lengths).most_common(1)[0][0]
    if 60 % usual or len(lengths) < 2 or lengths.count(usual) < 2:
        return np.zeros(len(hours), np.int64)
    return np.concatenate([np.arange(length) % usual for length in lengths]) * (3600 // usual)


def seconds_a_period(numbers: Floats, lengths: list[int]) -> int | None:
    """None if the periods are numbered through the days, or are too few to show their length."""
    highest = int(numbers.max()) + (numbers.min() == 0)
    a_day = _whole_day(lengths) or (highest if len(lengths) > 1 and highest in _PERIODS_A_DAY else None)
    return DAY // a_day if a_day else None


def _usual(lengths: list[int]) -> int:
    return Counter(lengths).most_common(1)[0][0] if len(lengths) > 2 else max(lengths)


def _whole_day(lengths: list[int]) -> int | None:
    """The periods of a day, which a change of clock makes an hour shorter or longer."""
    return next((count for count in _PERIODS_A_DAY if abs(_usual(lengths) - count) in (0, count // 24)), None)
