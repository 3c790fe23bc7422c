"""What a settled unit commitment is made of, with or without a network."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from marketclear.model.result import Summary, Table
from marketclear.model.settlement import Outcome, Settlement


class Books(NamedTuple):
    """A schedule under the chosen rule, and the means to settle and tabulate it under others."""

    settlement: Settlement
    payments: Summary
    tables: dict[str, Table]
    warnings: tuple[str, ...]
    settle: Callable[[str], Settlement]
    comparison_tables: Callable[[Mapping[str, Outcome]], dict[str, Table]]
