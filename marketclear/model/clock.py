"""When each period begins."""

from collections.abc import Iterator
from datetime import datetime, timedelta, timezone

from marketclear.model.case import ClockChanges

DAY_MINUTES = 1440


def period_starts(start: datetime, minutes: float, changes: ClockChanges, periods: int) -> Iterator[datetime]:
    """As the clock reads. A change of whole days is a gap in the calendar, and leaves the offset alone."""
    shifts = dict(changes)
    for index in range(periods):
        if shift := shifts.get(index + 1):
            start += timedelta(minutes=shift)
            if (offset := start.utcoffset()) is not None:
                within_day = shift - DAY_MINUTES * round(shift / DAY_MINUTES)
                start = start.replace(tzinfo=timezone(offset + timedelta(minutes=within_day)))
        yield start + timedelta(milliseconds=round(index * minutes * 60_000))


def spell_time(time: datetime) -> str:
    """For a reader: without the seconds if there are none."""
    return time.isoformat(" ", "auto" if time.second or time.microsecond else "minutes")
