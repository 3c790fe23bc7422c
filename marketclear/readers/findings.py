"""Places in input files, and what reading finds there: faults, warnings and further files."""

import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, NoReturn

from marketclear.model.errors import CaseError, Fault
from marketclear.readers import limits

Steps = tuple[str | int, ...]  # the keys and positions that lead to a value


def _no_line(steps: Steps) -> None:
    return None


@dataclass(frozen=True)
class Place:
    """Where a value was written. Its line is worked out only if a fault needs it."""

    file: str = ""
    find_line: Callable[[Steps], int | None] = _no_line
    steps: Steps = ()
    label: str = ""

    @classmethod
    def on_line(cls, file: str, line: int | None, label: str = "") -> "Place":
        return cls(file, lambda steps: line, label=label)

    def key(self, key: str) -> "Place":
        return replace(self, steps=(*self.steps, key), label=f"{self.label}.{key}" if self.label else key)

    def item(self, position: int, name: object = None) -> "Place":
        """An entry of a list, labelled by its name if it has one, else counted from 1."""
        shown = shorten(str(name)) if isinstance(name, str | int) and name != "" else f"#{position + 1}"
        return replace(self, steps=(*self.steps, position), label=f"{self.label}[{shown}]")

    def beside(self, name: str) -> Path:
        """The file that a name written here refers to. Windows separators work everywhere."""
        return Path(self.file).parent / name.strip().replace("\\", "/")

    def fault(self, problem: str, mend: str) -> Fault:
        return Fault(problem, self.file, self.find_line(self.steps), self.label, mend)

    def refuse(self, problem: str, mend: str) -> NoReturn:
        """Give up on a file that cannot be read any further."""
        raise CaseError([self.fault(problem, mend)])


@dataclass
class Findings:
    """Gathers faults, so that a case is refused once, with all of them."""

    faults: dict[Fault, None] = field(default_factory=dict)  # an ordered set
    files: dict[Path, None] = field(default_factory=dict)  # likewise
    warnings: list[str] = field(default_factory=list)
    currencies: dict[str, Place] = field(default_factory=dict)  # that tables name, each where it first stands
    workbooks: dict[Path, Any] = field(default_factory=dict)  # those that are open

    def add(self, place: Place, problem: str, mend: str) -> None:
        self.faults[place.fault(problem, mend)] = None
        self.stop_if_full(place)

    def warn(self, place: Place, problem: str, mend: str = "") -> None:
        """A warning names the file without its folder, so that it reads the same from anywhere."""
        self.warnings.append(str(replace(place.fault(problem, mend), file=Path(place.file).name)))

    def note_currency(self, currency: str, place: Place) -> None:
        if currency:
            self.currencies.setdefault(currency, place)

    def stop_if_full(self, place: Place) -> None:
        if len(self.faults) >= limits.FAULTS:
            stop = Fault(f"reading stopped after {limits.FAULTS} faults", place.file, mend="Mend these first")
            raise CaseError([stop])

    def include(self, error: CaseError) -> None:
        self.faults.update(dict.fromkeys(error.faults))

    def suggest(self, word: str, known: Iterable[str], otherwise: str) -> str:
        """The mend for an unknown word: the nearest known one, if any is near."""
        from difflib import get_close_matches

        # Comparing is slow, so it is bounded, and kept for the faults that will be read first.
        by_lower_case = {name.lower(): name for name in islice(known, 2000 if len(self.faults) < 30 else 30)}
        nearest = get_close_matches(shorten(word).lower(), by_lower_case, n=1)
        return f"Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else otherwise

    def raise_faults(self) -> None:
        if self.faults:
            raise CaseError(sorted(self.faults, key=_reading_order)) from None


def _reading_order(fault: Fault) -> tuple[bool, str, int]:
    return fault.line is None, fault.file, fault.line or 0


def shorten(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."


def describe(value: object) -> str:
    """A value as a message shows it."""
    if isinstance(value, list):
        return "a list"
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, float):
        return f"{value:.12g}"
    return "nothing" if value is None else shorten(repr(value))


def plain_name(name: object) -> str:
    """A name as it is compared: systems differ in whether an accent is a character of its own."""
    return unicodedata.normalize("NFC", str(name).strip())


def plain_key(key: object) -> str:
    """A key without its letter case and stray spaces: ' P max' is p_max."""
    return "_".join(plain_name(key).lower().replace("-", " ").split())
