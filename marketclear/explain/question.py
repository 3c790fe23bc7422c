"""From a question about a result to the lines that answer it."""

from collections.abc import Sequence
from difflib import get_close_matches

from marketclear.explain.inquiry import Inquiry
from marketclear.explain.price import explain_period
from marketclear.explain.surprises import explain_result
from marketclear.explain.unit import explain_unit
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
) -> list[str]:
    """The result must have passed the check against this case. `period` counts from 1."""
    arranged = Arranged(case, result)
    inquiry = Inquiry(arranged)
    if unit is not None:
        if not arranged.has_schedule:
            raise OptionError("--unit: this result has prices alone. Clear the case without --prices-only")
        return explain_unit(inquiry, _place("--unit", "participant", unit, arranged.names))
    if period is None:
        return explain_result(inquiry)
    if not 1 <= period <= arranged.periods:
        raise OptionError(f"--period: the result has periods 1 to {arranged.periods}, and no period {period}")
    return explain_period(
        inquiry, period - 1, None if bus is None else _place("--bus", "bus", bus, arranged.buses)
    )


def _place(option: str, noun: str, name: str, names: Sequence[str]) -> int:
    if name in names:
        return names.index(name)
    near = get_close_matches(name, names[:10_000], 1)
    mend = f"Did you mean {near[0]!r}?" if near else f"Choose from {first_few(names, 10)}"
    raise OptionError(f"{option}: the case has no {noun} {name!r}. {mend}")
