"""Tells whether a case would clear as it did before."""

import dataclasses
import hashlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from marketclear import __version__
from marketclear.batch.jobs import RESUME_FOLDER
from marketclear.model.case import Case
from marketclear.report.files import replace_file
from marketclear.report.folder import own_tables, table_path


def fingerprint(case: Case, options: Mapping[str, Any]) -> str:
    """A digest of the case as read, so it covers every file that went into it, but no comment or date."""
    return _digest([__version__, sorted(options.items()), case])


def record_finished(out: Path, name: str, inputs: str, tables: Mapping[str, bytes]) -> None:
    replace_file(out / RESUME_FOLDER / name, f"{inputs} {_digest(list(tables.values()))}\n".encode())


def finished_fingerprint(out: Path, name: str) -> str | None:
    """The fingerprint of the result in the case's folder, if that is still as it was written."""
    folder = out / name
    try:
        inputs, _, outputs = (out / RESUME_FOLDER / name).read_text("ascii", "replace").strip().partition(" ")
        tables = [table_path(folder, table).read_bytes() for table in own_tables(folder)]
    except OSError:
        return None
    return inputs if outputs == _digest(tables) else None


def _digest(value: Any) -> str:
    digest = hashlib.sha256()
    for piece in _pieces(value):
        digest.update(b"%d:" % len(piece))
        digest.update(piece)
    return digest.hexdigest()


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, bytes):
        yield value
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.dtype}{value.shape}".encode()
        yield value.tobytes()
    elif dataclasses.is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, list | tuple | np.ndarray):
        yield b"[%d]" % len(value)
        for item in value:
            yield from _pieces(item)
    else:
        yield ascii(value).encode()
