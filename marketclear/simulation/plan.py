"""Where the windows and the days of a simulation lie. Periods count from 0; a span excludes its end."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf
from numbers import Real
from typing import NamedTuple

from marketclear.model.clock import spell_time
from marketclear.model.errors import OptionError
from marketclear.model.periods import MarketCase, periods_in_a_day, start_of
from marketclear.simulation.options import Options


class Window(NamedTuple):
    number: int  # from 1
    begin: int
    kept_end: int
    end: int

    @property
    def kept(self) -> int:
        return self.kept_end - self.begin


class Plan:
    def __init__(self, case: MarketCase, options: Options) -> None:
        step = whole_periods("step-hours", options.step_hours, case, least=1)
        ahead = whole_periods("look-ahead-hours", options.look_ahead_hours, case, least=0)
        self._case, last = case, case.periods
        self.windows = [
            Window(number, begin, min(begin + step, last), min(begin + step + ahead, last))
            for number, begin in enumerate(range(0, last, step), 1)
        ]
        # A case that is one window is one market, and is settled as `clear uc` would settle it.
        self.day_length = periods_in_a_day(case) if len(self.windows) > 1 else last

    def days(self, begin: int, end: int) -> Iterator[tuple[int, int]]:
        """A span, cut where a day ends."""
        first_end = (begin // self.day_length + 1) * self.day_length
        return pairwise([begin, *range(first_end, end, self.day_length), end])

    def ends_a_day(self, end: int) -> bool:
        return end % self.day_length == 0 or end == self._case.periods

    def describe(self, window: Window) -> str:
        time = start_of(self._case, window.begin)
        when = f"period {window.begin + 1}" if time is None else spell_time(time)
        return f"window {window.number} of {len(self.windows)}, from {when}"


def whole_periods(option: str, hours: float, case: MarketCase, least: int) -> int:
    if not (isinstance(hours, Real) and 0 <= hours < inf and (hours > 0 or not least)):
        raise OptionError(f"{option} must be a number {'above 0' if least else 'from 0 up'}, not {hours!r}")
    periods = hours / case.period_hours
    if periods >= case.periods:
        return case.periods
    if round(periods) < least or abs(periods - round(periods)) > 1e-3:
        raise OptionError(
            f"{option}: {hours:g} hours are not a whole number of periods of {case.period_minutes:g} minutes"
        )
    return round(periods)
