"""Whether times follow each other at one step, and if not, whether a change of clock explains it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from marketclear.model.arrays import Integers
from marketclear.readers.times.stamps import DAY, moment

# One place for each rule by which a power market changes its clocks. Times from elsewhere need offsets.
_ZONES = (
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "America/Mexico_City"),
    *("America/Santiago", "America/Sao_Paulo", "Australia/Sydney", "Pacific/Auckland", "Asia/Jerusalem"),
    "Africa/Cairo",
)
_SECOND = timedelta(seconds=1)
_MOST_BREAKS = 5  # reported, since one slip can upset every later row


@dataclass
class Spacing:
    step: int | None = None  # seconds
    shifts: dict[int, int] = field(default_factory=dict)  # by row, seconds that the clock leaps before it
    gaps: list[int] = field(default_factory=list)  # rows that come whole days late
    breaks: list[tuple[int, str]] = field(default_factory=list)  # rows out of step, and how


def spacing_of(
    walls: Integers, offsets: Integers | None, step: int | None, slack: int | None, is_ending: bool = False
) -> Spacing:
    """`walls` are what the clock reads, in seconds. `step` is found if it is not known.

    A change of clock may show up to `slack` seconds from where it falls; None rules one out.
    """
    on_the_wall = np.diff(walls)
    by_days = len(on_the_wall) > 0 and not (on_the_wall % DAY).any()  # a day is a day, of 23 hours too
    elapsed = on_the_wall if offsets is None or by_days else on_the_wall - np.diff(offsets)
    if step is None and (elapsed != 0).any():
        sizes, counts = np.unique(np.abs(elapsed[elapsed != 0]), return_counts=True)
        step = int(sizes[counts.argmax()])
    spacing = Spacing(step)
    if step is None:
        spacing.breaks = [(1, "repeats the time before it")] if len(elapsed) else []
        return spacing
    leaps = {int(row) + 1: int(on_the_wall[row]) - step for row in np.flatnonzero(on_the_wall != step)}
    late = {int(row) + 1: int(elapsed[row]) - step for row in np.flatnonzero(elapsed != step)}
    spacing.gaps = [row for row, extra in late.items() if extra > 0 and extra % DAY == 0]
    odd = {row: extra for row, extra in late.items() if not (extra > 0 and extra % DAY == 0)}
    if odd and offsets is None and slack is not None:
        changes = _clock_changes(walls - step * is_ending, step, odd, slack)
        for row, (true_row, shift) in changes.items():
            del odd[row], leaps[row]
            leaps[true_row] = leaps.get(true_row, 0) + shift
    spacing.shifts = dict(sorted(leaps.items()))
    spacing.breaks = [(row, _how(extra, step)) for row, extra in list(odd.items())[:_MOST_BREAKS]]
    if len(elapsed) > 1 and (elapsed < 0).all():
        spacing.breaks = [(1, "comes before the time above it: the rows run backwards, newest first")]
    return spacing


def duration(seconds: float) -> str:
    for size, unit in ((DAY, "day"), (3600, "hour"), (60, "minute")):
        if seconds % size == 0:
            return f"{seconds / size:g} {unit}{'s' * (seconds != size)}"
    return f"{seconds:g} seconds"


def _how(extra: int, step: int) -> str:
    if extra == -step:
        return "repeats the time before it"
    if extra < -step:
        return "comes before the time above it"
    return (
        f"comes {duration(step + extra)} after the time above it, where the others are {duration(step)} apart"
    )


def _clock_changes(walls: Integers, step: int, odd: dict[int, int], slack: int) -> dict[int, tuple[int, int]]:
    """The odd rows that one place's changes of clock explain, each with the change's own row and size."""
    best: dict[int, tuple[int, int]] = {}
    hour_leaps = [(row, extra) for row, extra in odd.items() if abs(extra) == 3600][:200]
    for zone in _zones() if hour_leaps else ():
        explained: dict[int, tuple[int, int]] = {}
        met = set()
        for row, extra in hour_leaps:
            due = int(walls[row - 1]) + step  # what the clock would have read
            change = _change_between(zone, due - step - slack, due + slack, extra)
            if change is not None and change not in met:
                met.add(change)
                explained[row] = (max(row - (due - change) // step, 1), extra)
        if len(explained) > len(best):
            best = explained
    return best


def _change_between(zone: ZoneInfo, after: int, until: int, shift: int) -> int | None:
    """The reading at which the zone's clocks move by `shift`, if they do between these two."""
    for reading in range(after // 3600 * 3600 + 3600, min(until, after + 3 * DAY) + 1, 3600):
        before = (moment(reading, None) - _SECOND).replace(tzinfo=zone)
        exists = before.astimezone(UTC).astimezone(zone).hour == before.hour
        then = (before.astimezone(UTC) + _SECOND).astimezone(zone)
        if exists and then.replace(tzinfo=None) == moment(reading + shift, None):
            return reading
    return None


def _zones() -> Iterator[ZoneInfo]:
    for name in _ZONES:
        try:
            yield ZoneInfo(name)
        except ZoneInfoNotFoundError:
            continue
