"""The warnings and errors of a window or a day, told in the periods of the whole case."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from marketclear.model.errors import (
    CaseError,
    Fault,
    Imbalance,
    InfeasibleError,
    NoScheduleError,
    SolverError,
)

IN_REAL_TIME = "in real time, "
_PERIODS = re.compile(r"\bperiods? \d+(?:(?:, | to )\d+)*")
_NUMBERS = re.compile(r"\d[\d.e+-]*")
_MOST_OF_A_KIND = 3


def renumbered(texts: Iterable[str], offset: int, prefix: str = "") -> list[str]:
    def shifted(periods: re.Match[str]) -> str:
        return re.sub(r"\d+", lambda number: str(int(number[0]) + offset), periods[0])

    return [prefix + _PERIODS.sub(shifted, text) for text in texts]


@dataclass(frozen=True)
class Notes:
    """A year may warn of the same thing each day. Of warnings that begin alike, the first few are kept."""

    kept: tuple[
        tuple[str, tuple[str, ...], int], ...
    ] = ()  # the beginning, those kept, the count of the rest

    def plus(self, texts: Iterable[str]) -> "Notes":
        kinds = {kind: (shown, more) for kind, shown, more in self.kept}
        for text in texts:
            beginning, *rest = _PERIODS.split(text)
            kind = _NUMBERS.sub("", beginning) if rest else text
            shown, more = kinds.get(kind, ((), 0))
            if text not in shown:
                kinds[kind] = ((*shown, text), 0) if len(shown) < _MOST_OF_A_KIND else (shown, more + 1)
        return Notes(tuple((kind, shown, more) for kind, (shown, more) in kinds.items()))

    @property
    def lines(self) -> tuple[str, ...]:
        return tuple(
            text
            + (f". The like happens {more} more time{'s' * (more > 1)}" if more and text == shown[-1] else "")
            for _, shown, more in self.kept
            for text in shown
        )


class InfeasibleWindowError(InfeasibleError):
    """The window has no schedule from where the windows before it have left off."""

    def __init__(self, imbalances: Iterable[Imbalance], window: str = "") -> None:
        super().__init__(imbalances)
        self.window = window

    def __str__(self) -> str:
        return super().__str__().replace("the case", f"{self.window},", 1)


@contextmanager
def failing_in(window: str, offset: int) -> Iterator[None]:
    try:
        yield
    except InfeasibleError as error:
        imbalances = (
            replace(found, period=found.period + offset, cause=renumbered([found.cause], offset)[0])
            for found in error.imbalances
        )
        raise InfeasibleWindowError(imbalances, window) from None
    except CaseError as error:
        faults = (replace(fault, problem=renumbered([fault.problem], offset)[0]) for fault in error.faults)
        raise CaseError([Fault(f"{window}, cannot be cleared:"), *faults]) from None
    except (NoScheduleError, SolverError) as error:
        raise type(error)(renumbered([str(error)], offset, f"{window}: ")[0]) from None
