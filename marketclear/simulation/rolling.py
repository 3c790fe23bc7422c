"""One step of a simulation: clear a window, keep its first part, and settle the days that this touches."""

from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from marketclear import __version__
from marketclear.model.digest import digest_of
from marketclear.model.periods import MarketCase, start_of
from marketclear.model.progress import ProgressCallback
from marketclear.model.result import Result, Summary, Table
from marketclear.model.simulation import INCOMPLETE, PREFIX
from marketclear.report.row_bytes import row_count
from marketclear.simulation.day_ahead import DayAhead
from marketclear.simulation.markets import Cleared, market_for
from marketclear.simulation.messages import IN_REAL_TIME, Notes, failing_in, renumbered
from marketclear.simulation.options import Options
from marketclear.simulation.pieces import Piece
from marketclear.simulation.plan import Plan, Window
from marketclear.simulation.real_time import RealTime
from marketclear.simulation.stage import Settled, Stage, cycle_levels
from marketclear.simulation.state import State
from marketclear.simulation.totals import Day, Totals, one_row, worst_of
from marketclear.simulation.two_settlement import two_settlement

_LEADING = ("status", "cost", "gap", "dual_gap")  # in `windows`
_BOUNDS = ("dual_bound", "lower_bound")


class OpenDay(NamedTuple):
    """The periods of a day that have been cleared so far."""

    begin: int
    before: State
    pieces: list[Piece]  # by market


@dataclass(frozen=True, eq=False)
class Standing:
    """Where a simulation stands after some windows: all that the next one needs."""

    windows: int = 0
    inputs: str = ""  # a digest of what those have read
    state: State = field(default_factory=dict)
    cycles: dict[str, float] = field(default_factory=dict)  # the level of each cyclic store before period 1
    warm_start: Any = None
    open_day: OpenDay | None = None
    totals: Totals = field(default_factory=Totals)  # of the days before it
    worst: Summary = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)


class Update(NamedTuple):
    """What a window adds to the result."""

    standing: Standing
    rows: list[dict[str, Table]]  # for good
    open_rows: dict[str, Table]  # of a day that is not over, which the next window will replace
    whole: Result  # the summary, and the tables of totals. The other tables are there, but empty


class Rolling:
    def __init__(
        self,
        case: MarketCase,
        actual: MarketCase | None,
        options: Options,
        threads: int,
        progress: ProgressCallback,
    ) -> None:
        self.case, self.plan, self._options = case, Plan(case, options), options
        self._ahead = DayAhead(case, market_for(case, options, threads, progress), self.plan.windows[0].kept)
        self._real = None
        if actual is not None:
            plain = replace(options, pricing="dual", compare=False)
            self._real = RealTime(case, actual, market_for(actual, plain, threads, progress))
        self._stages: list[Stage] = [self._ahead, *filter(None, [self._real])]

    def inputs_with(self, earlier: str, window: Window) -> str:
        """So a run may go on with a case that differs only in periods that no window has looked at."""
        read = [stage.inputs(window) for stage in self._stages]
        return digest_of([earlier or [__version__, self._options.binding, self.case.periods], read])

    def take_up(self, standing: Standing) -> None:
        for stage in self._stages:
            stage.open_cycles(standing.cycles)

    def advance(self, standing: Standing) -> Update:
        window = self.plan.windows[standing.windows]
        standing, cleared = self._clear(standing, window)
        kept = [
            each.piece.cut(0, stage.ratio * window.kept)
            for stage, each in zip(self._stages, cleared, strict=True)
        ]
        # Once real time has moved anything, the next day-ahead schedule does not follow on from this one.
        is_over = self.plan.ends_a_day(window.kept_end) or cleared[-1] is not cleared[0]
        with failing_in(self.plan.describe(window), window.begin):
            days, state, last = self._settle(standing, window, kept)
        closed, open_rows = (days, {}) if is_over else (days[:-1], days[-1].rows())
        standing = replace(
            standing,
            windows=window.number,
            inputs=self.inputs_with(standing.inputs, window),
            state=state,
            open_day=None if is_over else last,
            totals=reduce(Totals.plus, closed, standing.totals),
            notes=reduce(Notes.plus, (day.warnings for day in closed), standing.notes),
        )
        row = self._row(window, cleared, kept)
        rows = [day.rows() for day in closed] + [
            self._convergence(window, cleared[0]) | {"windows": one_row(row)}
        ]
        totals = standing.totals if is_over else standing.totals.plus(days[-1])
        summary = self._summary(standing, totals, days[-1], cleared[0])
        names = [*days[-1].result.details, *rows[-1], *open_rows, *rows[0]]
        whole: dict[str, Table] = {name: {} for name in names} | totals.tables(self.case)
        return Update(
            standing, rows, open_rows, Result(summary, whole, standing.notes.lines, self.case.currency)
        )

    def _clear(self, standing: Standing, window: Window) -> tuple[Standing, list[Cleared]]:
        """In each market."""
        ahead, real, where = self._ahead, self._real, self.plan.describe(window)
        is_as_forecast = real is not None and real.is_as_forecast(window)
        with failing_in(where, window.begin):
            solved = ahead.plan(window, standing.state, standing.warm_start, is_as_forecast)
        if window.number == 1 and (len(self.plan.windows) > 1 or (real and not is_as_forecast)):
            standing = replace(standing, cycles=cycle_levels(ahead.market, solved))
            self.take_up(standing)
        cleared = [solved.cleared] * len(self._stages)
        warnings = renumbered(solved.cleared.warnings, window.begin)
        if real and not is_as_forecast:
            with failing_in(f"real time in {where}", real.ratio * window.begin):
                plan = ahead.market.trajectory(solved.case, solved.cleared.piece)
                cleared[-1] = real.dispatch(window, standing.state, plan, solved.cleared.warm_start).cleared
            own = [text for text in cleared[-1].warnings if text not in solved.cleared.warnings]
            warnings += renumbered(own, real.ratio * window.begin, IN_REAL_TIME)
        worst = reduce(worst_of, (each.figures for each in cleared), standing.worst)
        notes = standing.notes.plus(warnings)
        return replace(standing, warm_start=solved.cleared.warm_start, worst=worst, notes=notes), cleared

    def _settle(
        self, standing: Standing, window: Window, kept: list[Piece]
    ) -> tuple[list[Day], State, OpenDay]:
        """Each day that the window touches, as far as it goes; the state then; and the last of those days."""
        first, before, pieces = standing.open_day or OpenDay(window.begin, standing.state, [])
        pieces = [earlier.then(later) for earlier, later in zip(pieces, kept, strict=False)] or kept
        days, states = [], [before] * len(kept)
        for begin, end in self.plan.days(first, window.kept_end):
            settled = [
                stage.settle(
                    stage.ratio * begin,
                    piece.cut(stage.ratio * (begin - first), stage.ratio * (end - first)),
                    state,
                )
                for stage, piece, state in zip(self._stages, pieces, states, strict=True)
            ]
            days.append(self._day(begin, end, settled))
            last = OpenDay(begin, states[0], [each.piece for each in settled])
            states = [each.after for each in settled]
        # A party that only the day-ahead case has goes on from its day-ahead schedule.
        really = {name: carried for name, carried in states[-1].items() if carried is not before.get(name)}
        return days, states[0] | really, last

    def _day(self, begin: int, end: int, settled: list[Settled]) -> Day:
        result, ratio = settled[0].result, self._stages[-1].ratio
        warnings = renumbered(result.warnings, begin)
        if self._real:
            own = [text for text in settled[1].result.warnings if text not in result.warnings]
            warnings += renumbered(own, ratio * begin, IN_REAL_TIME)
            result = two_settlement(self._ahead.market, *settled)
        middle = start_of(self.case, (begin + end) // 2)
        date = middle.date().isoformat() if middle else ""
        return Day(begin // self.plan.day_length + 1, begin, end - begin, date, result, warnings, ratio)

    def _row(self, window: Window, cleared: list[Cleared], kept: list[Piece]) -> Summary:
        costs = [
            stage.cost(stage.ratio * window.begin, piece)
            for stage, piece in zip(self._stages, kept, strict=True)
        ]
        figures = cleared[0].figures | {"cost": costs[-1]}
        if self._real:
            figures |= {"day_ahead_cost": costs[0], f"{PREFIX}status": cleared[-1].figures["status"]}
        if time := start_of(self.case, window.begin):
            figures["first_time"] = time.isoformat()
        head: Summary = {"window": window.number, "first_period": window.begin + 1}
        return head | {key: figures[key] for key in _LEADING} | figures

    def _convergence(self, window: Window, cleared: Cleared) -> dict[str, Table]:
        if (rounds := cleared.convergence) is None:
            return {}
        numbered = {"window": np.full(row_count(rounds), window.number)} if len(self.plan.windows) > 1 else {}
        return {"convergence": numbered | rounds}

    def _summary(self, standing: Standing, totals: Totals, day: Day, cleared: Cleared) -> Summary:
        case, options, windows = self.case, self._options, len(self.plan.windows)
        summary: Summary = {"kind": case.kind, "name": case.name, "status": "", "cost": 0.0}
        if windows == 1 and not self._real:  # the bounds of several windows bound nothing when added
            summary |= {key: cleared.figures[key] for key in _BOUNDS if key in cleared.figures}
        summary = summary | standing.worst | day.result.summary | totals.figures
        summary["status"] = standing.worst["status"] if standing.windows == windows else INCOMPLETE
        summary |= {
            "periods": totals.periods,
            "windows": standing.windows,
            "step_hours": float(options.step_hours),
            "look_ahead_hours": float(options.look_ahead_hours),
        }
        return summary | ({f"{PREFIX}period_minutes": self._real.case.period_minutes} if self._real else {})
