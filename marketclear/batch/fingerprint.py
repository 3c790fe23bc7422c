"""Tells whether a case would clear as it did before."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from marketclear import __version__
from marketclear.batch.jobs import RESUME_FOLDER
from marketclear.model.case import Case
from marketclear.model.digest import digest_of
from marketclear.report.files import replace_file
from marketclear.report.folder import own_tables, table_path


def fingerprint(case: Case, options: Mapping[str, Any]) -> str:
    """A digest of the case as read, so it covers every file that went into it, but no comment or date."""
    return digest_of([__version__, sorted(options.items()), case])


def record_finished(out: Path, name: str, inputs: str, tables: Mapping[str, bytes]) -> None:
    replace_file(out / RESUME_FOLDER / name, f"{inputs} {digest_of(list(tables.values()))}\n".encode())


def finished_fingerprint(out: Path, name: str) -> str | None:
    """The fingerprint of the result in the case's folder, if that is still as it was written."""
    folder = out / name
    try:
        inputs, _, outputs = (out / RESUME_FOLDER / name).read_text("ascii", "replace").strip().partition(" ")
        tables = [table_path(folder, table).read_bytes() for table in own_tables(folder)]
    except OSError:
        return None
    return inputs if outputs == digest_of(tables) else None
