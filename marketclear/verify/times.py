"""The `time` beside each period."""

from collections.abc import Iterator

from marketclear.model.case import Case
from marketclear.model.clock import period_starts
from marketclear.model.result import Result
from marketclear.verify.breach import Breach


def time_breaches(case: Case, result: Result) -> Iterator[Breach]:
    """The first wrong time of each table. One without times, as earlier releases wrote it, passes."""
    for name, table in result.details.items():
        if "time" not in table or "period" not in table or table["period"].dtype.kind != "i":
            continue
        if case.start is None:
            yield Breach(name, "it has times, but the case has no start")
            continue
        stated = dict.fromkeys(zip(table["period"].tolist(), table["time"].tolist(), strict=False))
        starts = period_starts(case.start, case.period_minutes, case.clock_changes, len(stated))
        due = {period: time.isoformat() for period, time in enumerate(starts, 1)}
        for period, time in stated:
            if due.get(period, time) != time:
                yield Breach(name, f"period {period} begins at {time}, but in the case at {due[period]}")
                break
