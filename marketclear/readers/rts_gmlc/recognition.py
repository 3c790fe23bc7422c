"""Tells an RTS-GMLC folder from other cases, without loading its reader."""

import os
from pathlib import Path
from typing import NamedTuple

from marketclear.readers.text.packing import without_gz

DAY_AHEAD, REAL_TIME = "DAY_AHEAD", "REAL_TIME"
_TABLES = {"bus.csv", "branch.csv", "gen.csv", "timeseries_pointers.csv", "simulation_objects.csv"}
_LEAST_TABLES = 3  # the reader names those that are missing


class Source(NamedTuple):
    named: Path  # as the user gave it, without the simulation
    tables: Path
    simulation: str


def find_source(path: Path) -> Source | None:
    """`path` is the folder of the tables or one above it, and may go on with the name of a simulation."""
    simulation = path.name.upper().replace("-", "_")
    if simulation in (DAY_AHEAD, REAL_TIME) and not os.path.lexists(path):
        path = path.parent
    else:
        simulation = DAY_AHEAD
    for below in ("", "SourceData", "RTS_Data/SourceData") if os.path.isdir(path) else ():
        if len(_TABLES & _names_in(folder := find_file(path, below)).keys()) >= _LEAST_TABLES:
            return Source(path, folder, simulation)
    return None


def real_time_case(path: Path) -> Path:
    """The real-time case of a bare RTS-GMLC folder. Any other case is its own."""
    source = find_source(path)
    return path / REAL_TIME if source and source.named == path else path


def find_file(folder: Path, relative: str) -> Path:
    """Whatever the letter case, in which the published pointers differ from the files, and gzipped or not."""
    for part in filter(None, relative.replace("\\", "/").split("/")):
        is_there = os.path.lexists(folder / part)
        folder /= part if is_there else _names_in(folder).get(part.lower(), part)
    return folder


def _names_in(folder: Path) -> dict[str, str]:
    try:
        return {without_gz(Path(name)).name.lower(): name for name in sorted(os.listdir(folder))}
    except (OSError, ValueError):
        return {}
