"""The start and the period length of a case: as it gives them, else as its time columns agree."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from math import isclose
from pathlib import Path
from typing import NamedTuple

from marketclear.model.case import ClockChanges
from marketclear.model.clock import DAY_MINUTES, spell_time
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.keys.column import Column, Timeline
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.horizon import series_columns
from marketclear.readers.keys.records import Records


class Clock(NamedTuple):
    period_minutes: float
    start: datetime | None
    clock_changes: ClockChanges


def settle_clock(draft: Draft, findings: Findings) -> Clock:
    """Also turns series of energy into power, now that the length of a period is known."""
    settings = Records(draft.settings, findings)
    timelines = list(dict.fromkeys(column.timeline for _, _, column in _columns(draft) if column.timeline))
    minutes = _minutes(settings, [timeline for timeline in timelines if timeline.minutes])
    start, changes = _start(settings, [timeline for timeline in timelines if timeline.starts])
    for timeline in timelines:
        if timeline.bare_step not in (None, minutes, minutes / 60, minutes * 60):
            problem = f"the column rises by {timeline.bare_step:g}, but a period lasts {minutes:g} minutes"
            findings.warn(timeline.place, problem, "Put its unit in the title, as in 'time (min)'")
    if settings.given("clock_changes")[0]:
        changes = _given_changes(settings)
    for cells, row, column in _columns(draft):
        if column.is_energy:
            cells[row] = replace(column, values=column.values * (60 / minutes), is_energy=False)
    return Clock(minutes, start, changes if start else ())


def _columns(draft: Draft) -> Iterator[tuple[list[object], int, Column]]:
    for table, key in series_columns(draft):
        cells = table.columns[key]
        yield from ((cells, row, cell) for row, cell in enumerate(cells) if isinstance(cell, Column))


def _name(place: Place) -> str:
    return Path(place.file).name or place.label.partition(",")[0]


def _minutes(settings: Records, timelines: list[Timeline]) -> float:
    is_given, findings = settings.given("period_minutes")[0], settings.findings
    minutes = float(settings.numbers("period_minutes")[0])
    if not is_given and timelines:
        minutes = float(timelines[0].minutes or minutes)
    for timeline in timelines:
        if not isclose(timeline.minutes or minutes, minutes, rel_tol=1e-6):
            problem = f"the rows are {timeline.minutes:g} minutes apart"
            if is_given:
                problem += f", but each is cleared as {minutes:g} minutes, as `period_minutes` says"
                findings.warn(timeline.place, problem, "Leave that key out to follow the file")
            else:
                problem += f", but those of {_name(timelines[0].place)} are {minutes:g}"
                findings.add(timeline.place, problem, "Give every series at the same step")
    return minutes


def _start(settings: Records, timelines: list[Timeline]) -> tuple[datetime | None, ClockChanges]:
    findings = settings.findings
    if (given := _given_start(settings)) is not None:
        changes: ClockChanges = ()
        for timeline in timelines:
            same = [(start, own) for start, own in timeline.starts if _coincide(start, given)]
            if not same:
                problem = f"the rows begin at {spell_time(timeline.starts[0][0])}"
                problem += f", but are taken to begin at `start`, {spell_time(given)}"
                findings.warn(
                    timeline.place, problem, "Set `start` to null to follow them; --from takes a part"
                )
            elif same[0][0].replace(tzinfo=None) == given.replace(tzinfo=None):
                changes = changes or same[0][1]
        return given, changes
    if not timelines:
        return None, ()
    # Times with an offset lead, as they say more.
    leader = min(timelines, key=lambda timeline: timeline.starts[0][0].tzinfo is None)
    candidates = list(leader.starts)
    for timeline in timelines:
        agreed = [
            pair for pair in candidates if any(_coincide(pair[0], start) for start, _ in timeline.starts)
        ]
        if not agreed:
            problem = f"the rows begin at {spell_time(timeline.starts[0][0])}"
            problem += f", but those of {_name(leader.place)} at {spell_time(candidates[0][0])}"
            findings.add(
                timeline.place, problem, "Give the same times, or set `start` to pair them as they are"
            )
        elif len(timeline.starts) == 1 and _gaps(timeline.starts[0][1]) != _gaps(agreed[0][1]):
            problem = f"the rows skip other days than those of {_name(leader.place)}"
            findings.add(
                timeline.place, problem, "Give the same times, or set `start` to pair them as they are"
            )
        candidates = agreed or candidates
    if len(candidates) > 1:
        either = " or ".join(start.date().isoformat() for start, _ in candidates)
        problem = f"the first date is ambiguous: it may be {either}, so the result has no times"
        findings.warn(leader.place, problem, "Set `start` to the one that is meant")
        return None, ()
    return candidates[0]


def _gaps(changes: ClockChanges) -> list[tuple[int, int]]:
    return [(period, round(shift / DAY_MINUTES)) for period, shift in changes if shift > DAY_MINUTES / 2]


def _coincide(one: datetime, other: datetime) -> bool:
    if one.tzinfo and other.tzinfo:
        return one == other
    return one.replace(tzinfo=None) == other.replace(tzinfo=None)


def _given_start(settings: Records) -> datetime | None:
    if not (text := settings.texts("start")[0]):
        return None
    from marketclear.readers.times.stamps import read_moments

    moments = read_moments(text)
    if len(moments) != 1:
        problem = "could have its day or its month first" if moments else "is not a date and time"
        settings.fault(
            0, "start", f"{describe(text)} {problem}", "Write 2026-01-31 00:00, with any offset after it"
        )
    return moments[0] if len(moments) == 1 else None


def _given_changes(settings: Records) -> ClockChanges:
    pairs = settings.pairs("clock_changes")[0]
    within_days = [shift - DAY_MINUTES * round(shift / DAY_MINUTES) for _, shift in pairs]
    drift = max((abs(sum(within_days[: count + 1])) for count in range(min(len(pairs), 2000))), default=0)
    if (
        drift > 180
        or sum(abs(shift) for _, shift in pairs) > 1e8
        or any(p < 2 or p % 1 or s % 1 for p, s in pairs)
    ):
        mend = "Give whole periods from 2 on, each with a change of up to 180 minutes or of whole days"
        settings.fault(0, "clock_changes", "these are no changes of a clock", mend)
        return ()
    return tuple(sorted((int(period), int(shift)) for period, shift in pairs))
