"""Result folders: every table as NAME.csv.

The summary lists the other tables of its run. That list is how a later run tells its own files, which it
may replace, from the user's, which it may not.
"""

import csv
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path

from marketclear.model.cells import FORMAT_KEY, TABLES_KEY
from marketclear.model.errors import OptionError
from marketclear.model.result import Result
from marketclear.report.csv_format import tables_as_csv
from marketclear.report.files import reporting_failure, require_writable_folder, sole_writer, uninterrupted

_STAGING = ".marketclear-staging"
_TABLE_NAME = re.compile(r"[\w-]+")


def write_result(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write every table of `result` to `folder` as CSV, in place of any earlier result there."""
    write_tables(tables_as_csv(result), Path(folder))


def write_tables(tables: Mapping[str, bytes], folder: Path) -> None:
    """At no moment does the folder hold tables of two runs, and a full disk leaves the old ones whole."""
    staging = folder / _STAGING
    with reporting_failure(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with sole_writer(folder):
            _refuse_foreign_files(folder, tables)
            try:
                staging.mkdir(exist_ok=True)
                for name, content in tables.items():
                    table_path(staging, name).write_bytes(content)
                with uninterrupted():
                    _remove_details(folder)
                    for name in tables:  # the summary first, so that every table there is listed
                        table_path(staging, name).replace(table_path(folder, name))
            finally:
                shutil.rmtree(staging, ignore_errors=True)


def remove_result(folder: Path) -> None:
    """Remove the tables of an earlier run, and the folder if nothing else is in it."""
    if not own_tables(folder):
        return
    with reporting_failure(folder), sole_writer(folder), uninterrupted():
        _remove_details(folder)
        table_path(folder, "summary").unlink(missing_ok=True)
        if not folder.is_symlink() and not any(folder.iterdir()):
            folder.rmdir()


def require_room(folder: Path, names: Iterable[str]) -> None:
    """Raise OptionError if these tables could not be written to `folder`."""
    require_writable_folder(folder)
    if folder.is_dir():
        with reporting_failure(folder), sole_writer(folder):
            _refuse_foreign_files(folder, names)


def table_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.csv"


def summary_cells(content: bytes) -> dict[str, str]:
    """The cells of a written summary by key."""
    rows = csv.reader(content.decode("utf-8-sig", "replace").splitlines(keepends=True))
    return {row[0]: row[1] for row in rows if len(row) == 2}


def own_tables(folder: Path) -> list[str]:
    """The tables that an earlier run wrote to `folder`, the summary first."""
    try:
        cells = summary_cells(table_path(folder, "summary").read_bytes())
    except (OSError, csv.Error):
        return []
    if not {"key", FORMAT_KEY, TABLES_KEY} <= cells.keys():
        return []
    return ["summary", *filter(_TABLE_NAME.fullmatch, cells[TABLES_KEY].split())]


def _remove_details(folder: Path) -> None:
    for name in own_tables(folder)[1:]:
        table_path(folder, name).unlink(missing_ok=True)


def _refuse_foreign_files(folder: Path, names: Iterable[str]) -> None:
    ours = own_tables(folder)
    for name in names:
        path = table_path(folder, name)
        if path.is_dir() or (name not in ours and os.path.lexists(path)):
            raise OptionError(
                f"{path} is in the way: it is not part of an earlier result, so it is not overwritten. "
                "Move it, or write to another folder"
            )
