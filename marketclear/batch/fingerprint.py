"""Tells whether a case would clear as it did before."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from marketclear import __version__
from marketclear.batch.jobs import RESUME_FOLDER
from marketclear.model.case import Case
from marketclear.model.digest import digest_of
from marketclear.report.files import replace_file, reporting_failure
from marketclear.report.folder import own_tables, table_path


def fingerprint(case: Case, options: Mapping[str, Any]) -> str:
    """A digest of the case as read, so it covers every file that went into it, but no comment or date."""
    return digest_of([__version__, sorted(options.items()), case])


def record_finished(out: Path, name: str, inputs: str) -> None:
    with reporting_failure(out / name):
        outputs = _digest_of_tables(out / name)
    replace_file(out / RESUME_FOLDER / name, f"{inputs} {outputs}\n".encode())


def finished_fingerprint(out: Path, name: str) -> str | None:
    """The fingerprint of the result in the case's folder, if that is still as it was written."""
    try:
        inputs, _, outputs = (out / RESUME_FOLDER / name).read_text("ascii", "replace").strip().partition(" ")
        return inputs if outputs == _digest_of_tables(out / name) else None
    except OSError:
        return None


def _digest_of_tables(folder: Path) -> str:
    """Those of a simulation need not fit in memory."""
    digests = []
    for table in own_tables(folder):
        with table_path(folder, table).open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").digest())
    return digest_of(digests)
