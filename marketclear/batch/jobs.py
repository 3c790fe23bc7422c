"""The cases of a batch, and the folder that each one gets."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from marketclear.readers.text.packing import without_gz

INDEX_FILE = "batch.csv"
RESUME_FOLDER = ".resume"
CASE_NAME = "{case}"  # in the path of a real-time case
_RESERVED = (INDEX_FILE, RESUME_FOLDER, ".", "..", "")


@dataclass(frozen=True)
class Job:
    name: str  # of its folder
    path: Path
    options: Mapping[str, Any]  # keywords of the `clear_` functions; each market takes those it knows
    finished: str | None = None  # the fingerprint of a whole result that its folder already holds
    folder: Path | None = None  # where a simulation grows; None sends its tables back at the end
    goes_on: bool = False  # from the windows that the folder holds


def name_cases(paths: Iterable[Path]) -> dict[str, Path]:
    """A folder name for each file: its stem or, where stems clash, as much of its path as differs."""
    distinct: dict[str, Path] = {}
    for path in paths:
        distinct.setdefault(os.path.abspath(path), path)
    namesakes = defaultdict(list)
    for place in sorted(distinct):
        namesakes[_stem(place).casefold()].append(place)  # some file systems ignore case

    names: dict[str, str] = {}
    taken = set(_RESERVED)
    for group in sorted(namesakes.values(), key=len):  # a stem that is unique is served first
        for place in group:
            name = wanted = _distinguish(place, group)
            copies = 1
            while name.casefold() in taken:
                copies += 1
                name = f"{wanted}-{copies}"
            taken.add(name.casefold())
            names[place] = name
    return {names[place]: path for place, path in distinct.items()}


def _distinguish(place: str, namesakes: list[str]) -> str:
    path = Path(place)
    if len(namesakes) == 1:
        return _stem(place)
    folders = path.parent.relative_to(os.path.commonpath([os.path.dirname(other) for other in namesakes]))
    shares_folder = sum(Path(other).parent == path.parent for other in namesakes) > 1
    return "-".join([*folders.parts, path.name.replace(".", "-") if shares_folder else _stem(place)])


def _stem(place: str) -> str:
    return without_gz(Path(place)).stem
