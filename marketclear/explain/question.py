"""From a question about a result to the lines that answer it."""

from collections.abc import Sequence
from difflib import get_close_matches

from marketclear.explain.inquiry import Inquiry
from marketclear.explain.price import explain_period, heading
from marketclear.explain.surprises import explain_result
from marketclear.explain.unit import explain_unit
from marketclear.explain.windows import NOT_REPEATED, Replay, Windows
from marketclear.model.errors import OptionError
from marketclear.model.result import Result
from marketclear.model.wording import first_few
from marketclear.report.arranged import Arranged, MarketCase


def explain(
    case: MarketCase,
    result: Result,
    period: int | None = None,
    bus: str | None = None,
    unit: str | None = None,
    replay: Replay | None = None,
) -> list[str]:
    """The result must have passed the check against this case. `period` counts from 1.

    A simulation in several windows needs `replay`.
    """
    arranged = Arranged(case, result)
    inquiry = Inquiry(arranged)
    windows = Windows(inquiry, replay)
    if unit is not None:
        if not arranged.has_schedule:
            raise OptionError("--unit: this result has prices alone. Clear the case without --prices-only")
        return explain_unit(inquiry, _place("--unit", "participant", unit, arranged.names))
    if period is None:
        return explain_result(windows)
    if not 1 <= period <= arranged.periods:
        raise OptionError(f"--period: the result has periods 1 to {arranged.periods}, and no period {period}")
    place = None if bus is None else _place("--bus", "bus", bus, arranged.buses)
    if (window := windows.around(period - 1)) is None:
        dearest = int(arranged.energy_price[:, period - 1].argmax())
        return [heading(inquiry, dearest if place is None else place, period - 1), NOT_REPEATED]
    lines = explain_period(window, period - 1 - window.first, place)
    if window is inquiry:
        return lines
    cleared = window.words.periods(range(window.result.periods))
    return [*lines, "", f"These are day-ahead prices, from the window that cleared {cleared}."]


def _place(option: str, noun: str, name: str, names: Sequence[str]) -> int:
    if name in names:
        return names.index(name)
    near = get_close_matches(name, names[:10_000], 1)
    mend = f"Did you mean {near[0]!r}?" if near else f"Choose from {first_few(names, 10)}"
    raise OptionError(f"{option}: the case has no {noun} {name!r}. {mend}")
