"""Tells a PyPSA network from other cases, without loading its reader."""

import gzip
import os
import sys
import zlib
from pathlib import Path

from marketclear.readers.text.packing import without_gz

HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_CLASSIC_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_BESIDE_BUSES = {"network.csv", "snapshots.csv", "generators.csv"}


def is_network(source: object) -> bool:
    """Whoever holds a `Network` has imported PyPSA."""
    return isinstance(source, getattr(sys.modules.get("pypsa"), "Network", ()))


def holds_network(path: Path) -> bool:
    """What cannot be opened is left for the reader of text to report. A pipe is not looked into."""
    try:
        if path.is_dir():
            names = {without_gz(Path(name)).name.lower() for name in os.listdir(path)}
            return "buses.csv" in names and bool(names & _BESIDE_BUSES)
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            start = stream.read(len(HDF5_MARK))
        if start.startswith(b"\x1f\x8b"):
            with gzip.open(path) as unpacking:
                start = unpacking.read(len(HDF5_MARK))
    except (OSError, ValueError, EOFError, zlib.error):
        return False
    return start.startswith((HDF5_MARK, *_CLASSIC_NETCDF_MARKS))
