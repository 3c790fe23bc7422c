"""Result folders: every table as NAME.csv.

The summary lists the other tables of its run. That list is how a later run tells its own files, which it
may replace, from the user's, which it may not.
"""

import csv
import os
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from marketclear.model.cells import FORMAT_KEY, TABLES_KEY
from marketclear.model.errors import MarketClearError, OptionError
from marketclear.model.result import Result
from marketclear.report.csv_format import tables_as_csv
from marketclear.report.files import reporting_failure, require_writable_folder, sole_writer, uninterrupted

_STAGING = ".marketclear-staging"
_ASIDE = ".marketclear-earlier"
_TABLE_NAME = re.compile(r"[\w-]+")


def write_result(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write every table of `result` to `folder` as CSV, in place of any earlier result there."""
    write_tables(tables_as_csv(result), Path(folder))


def write_tables(tables: Mapping[str, bytes], folder: Path) -> None:
    """At no moment does the folder hold tables of two runs, and any failure leaves the old ones whole."""
    staging = folder / _STAGING
    with reporting_failure(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with sole_writer(folder):
            _refuse_foreign_files(folder, tables)
            try:
                staging.mkdir(exist_ok=True)
                for name, content in tables.items():
                    table_path(staging, name).write_bytes(content)
                _exchange(folder, [table_path(staging, name) for name in tables])
            finally:
                shutil.rmtree(staging, ignore_errors=True)


def remove_result(folder: Path) -> None:
    """Remove the tables of an earlier run, and the folder if nothing else is in it."""
    if not own_tables(folder):
        return
    with reporting_failure(folder), sole_writer(folder):
        _exchange(folder, [])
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


def _exchange(folder: Path, new: Sequence[Path]) -> None:
    """Move the old tables aside and the new ones in. If one move fails, the others are undone.

    The summary leaves last and arrives first, so that every table in the folder is listed at all times.
    """
    aside = folder / _ASIDE
    old = [table_path(folder, name) for name in reversed(dict.fromkeys(own_tables(folder)))]
    moves = [(path, aside / path.name) for path in old if path.is_symlink() or path.is_file()]
    moves += [(path, folder / path.name) for path in new]
    with uninterrupted():
        aside.mkdir(exist_ok=True)
        for done, (source, target) in enumerate(moves):
            try:
                source.replace(target)
            except OSError as error:
                whole = _undo(moves[:done])
                with suppress(OSError):
                    aside.rmdir()
                state = "The folder is as it was" if whole else f"Tables of the earlier result are in {aside}"
                raise MarketClearError(
                    f"cannot replace {folder / source.name}: {error.strerror or error}. "
                    f"If another program has it open, close it there. {state}"
                ) from None
        shutil.rmtree(aside, ignore_errors=True)


def _undo(moves: Sequence[tuple[Path, Path]]) -> bool:
    try:
        for source, target in reversed(moves):
            target.replace(source)
    except OSError:
        return False
    return True


def _refuse_foreign_files(folder: Path, names: Iterable[str]) -> None:
    ours = own_tables(folder)
    for name in names:
        path = table_path(folder, name)
        if path.is_dir() or (name not in ours and os.path.lexists(path)):
            raise OptionError(
                f"{path} is in the way: it is not part of an earlier result, so it is not overwritten. "
                "Move it, or write to another folder"
            )
