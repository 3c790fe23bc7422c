"""What the cases of all markets have in common."""

from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """A validated case, with every series expanded and `load_scale` applied."""

    kind: ClassVar[str]

    name: str = ""
    description: str = ""
    period_minutes: float = 60.0
    warnings: tuple[str, ...] = ()  # what the reader wants the user to know

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60.0
