"""What the checker reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Breach:
    """One way in which a result contradicts its case or itself."""

    table: str
    problem: str  # the rule that is broken, with the amounts
    period: int | None = None  # counted from 1
    subject: str = ""  # such as "unit G7", "bus 3" or "line 1-2"

    def __str__(self) -> str:
        period = "" if self.period is None else f"period {self.period}"
        place = ", ".join(part for part in (self.table, period, self.subject) if part)
        return f"{place}: {self.problem}"


class MalformedResultError(Exception):
    """Rows, columns or numbers are missing, so that no further arithmetic has a meaning."""

    def __init__(self, *breaches: Breach) -> None:
        super().__init__(*breaches)
        self.breaches = breaches
