"""The ways in which a run can fail. Each error carries its exit code."""

from collections.abc import Iterable
from dataclasses import dataclass

from marketclear.model.wording import amount

NEGLIGIBLE = 2e-7  # MW; a smaller imbalance does not make a case infeasible


class MarketClearError(Exception):
    """A failure that is reported as a message, without a traceback."""

    exit_code = 1

    @property
    def with_notes(self) -> str:
        return "\n".join([str(self), *getattr(self, "__notes__", ())])


class SolverError(MarketClearError):
    """A solver broke down, or its answer failed the independent check."""


class OptionError(MarketClearError):
    """An option is out of range, or does not fit the case."""

    exit_code = 2


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with an input file."""

    problem: str
    file: str = ""
    line: int | None = None
    key: str = ""
    mend: str = ""

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        text = ": ".join(part for part in (place, self.key, self.problem) if part)
        return f"{text}. {self.mend}" if self.mend else text


class CaseError(MarketClearError):
    """An input file is unreadable or invalid. `faults` lists all that was found."""

    exit_code = 2

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(str(fault) for fault in self.faults)


@dataclass(frozen=True)
class Imbalance:
    """Power that no schedule can balance in one period."""

    period: int  # counted from 1
    megawatts: float  # positive: short; negative: in excess; 0: a participant's own rules clash
    cause: str  # the limits at fault
    product: str = "energy"  # or "reserve"
    place: str = ""  # an island or a bus, on a network

    def __str__(self) -> str:
        if not self.megawatts:
            return f"in period {self.period}: {self.cause}"
        size = amount(abs(self.megawatts))
        product = "" if self.product == "energy" else f" of {self.product}"
        direction = "short" if self.megawatts > 0 else "in excess"
        place = f" at {self.place}" if self.place else ""
        return f"{size} MW{product} {direction} in period {self.period}{place}: {self.cause}"


class InfeasibleError(MarketClearError):
    """The case is proven to have no schedule. `imbalances` says where and why."""

    exit_code = 3
    _MOST_SHOWN = 10

    def __init__(self, imbalances: Iterable[Imbalance]) -> None:
        self.imbalances = tuple(imbalances)
        super().__init__(self.imbalances)

    def __str__(self) -> str:
        lines = [f"  {imbalance}" for imbalance in self.imbalances[: self._MOST_SHOWN]]
        if len(self.imbalances) > self._MOST_SHOWN:
            lines.append(f"  and {len(self.imbalances) - self._MOST_SHOWN} more")
        return "\n".join(["the case is infeasible:", *lines])


class NoScheduleError(MarketClearError):
    """A limit was reached before any feasible schedule was found."""

    exit_code = 4
