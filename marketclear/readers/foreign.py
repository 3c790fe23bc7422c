"""What the readers of other tools' files share: notes, messages in the file's own words, and convex hulls."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from marketclear.model.errors import Fault
from marketclear.model.wording import first_few
from marketclear.readers.findings import Findings, Place

Point = tuple[float, float]  # MW and cost
_MOST_NAMED = 3


class Notes:
    """What was not read as written. Each kind makes one warning, however many records it concerns."""

    def __init__(self, file: str) -> None:
        self._file = Path(file).name
        self._subjects: defaultdict[str, list[str]] = defaultdict(list)

    def add(self, subject: str, text: str) -> None:
        self._subjects[text].append(subject)

    def report(self, findings: Findings) -> None:
        for text, subjects in self._subjects.items():
            about = first_few(list(dict.fromkeys(subjects)), _MOST_NAMED)
            findings.warnings.append(": ".join(filter(None, (self._file, about, text))))


@dataclass(frozen=True)
class ForeignPlace(Place):
    """A place whose faults name the file's keys, where the checks of a case name ours."""

    words: Mapping[str, str] = field(default_factory=dict)  # theirs by ours

    @classmethod
    def at(cls, place: Place, words: Mapping[str, str]) -> "ForeignPlace":
        return cls(place.file, place.find_line, place.steps, place.label, words)

    def fault(self, problem: str, mend: str) -> Fault:
        if not self.words:
            return super().fault(problem, mend)
        ours = re.compile(rf"(?<![\w'])({'|'.join(map(re.escape, self.words))})(?![\w'])")
        problem, mend = (ours.sub(lambda match: self.words[match[0]], text) for text in (problem, mend))
        return super().fault(problem, mend)


def lower_hull(points: Iterable[Point]) -> list[Point]:
    """The highest convex curve that no point lies below, by rising MW."""
    hull: list[Point] = []
    for power, cost in sorted(points):
        if hull and hull[-1][0] == power:
            continue
        while len(hull) > 1:
            (first, first_cost), (middle, middle_cost) = hull[-2:]
            if (middle_cost - first_cost) * (power - first) <= (cost - first_cost) * (middle - first):
                break
            hull.pop()
        hull.append((power, cost))
    return hull


def is_convex(points: list[Point], noise: float) -> bool:
    """Whether MW rise, and no slope falls by more than `noise` of its size."""
    previous = float("-inf")
    for (start, start_cost), (end, end_cost) in pairwise(points):
        if not end > start:
            return False
        slope = (end_cost - start_cost) / (end - start)
        if slope < previous - noise * max(1.0, abs(slope)):
            return False
        previous = slope
    return True
