"""What a case lends to any result of it: the time of each period, the currency, and where a slice lies."""

from dataclasses import replace

from marketclear.model.case import Case
from marketclear.model.clock import period_starts
from marketclear.model.result import Result, Table
from marketclear.report.columns import name_column


def labelled(case: Case, result: Result) -> Result:
    """The last step of every clearing. Each table with a `period` gets a `time` beside it."""
    summary = result.summary
    if case.slice_of is not None:
        summary = summary | {"slice_from": case.slice_of[0], "slice_hours": case.slice_of[1]}
    details = result.details
    if case.start is not None:
        periods = max((int(t["period"].max(initial=0)) for t in details.values() if "period" in t), default=0)
        starts = period_starts(case.start, case.period_minutes, case.clock_changes, periods)
        times = name_column([time.isoformat() for time in starts])
        details = {
            name: _beside_period(table, {"time": times[table["period"] - 1]}) if "period" in table else table
            for name, table in details.items()
        }
    return replace(result, summary=summary, details=details, currency=case.currency)


def _beside_period(table: Table, added: Table) -> Table:
    columns = [(name, column) for name, column in table.items() if name not in added]
    place = [name for name, _ in columns].index("period") + 1
    return dict([*columns[:place], *added.items(), *columns[place:]])
