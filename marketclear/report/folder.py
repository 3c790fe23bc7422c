"""Result folders: every table as NAME.csv, and for a unit commitment the mix that proves its prices.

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
from marketclear.model.mix import MIX_FILE, MIX_OPENING, mix_as_json
from marketclear.model.result import Result
from marketclear.report.csv_format import tables_as_csv
from marketclear.report.files import reporting_failure, require_writable_folder, sole_writer, uninterrupted

_STAGING = ".marketclear-staging"
_ASIDE = ".marketclear-earlier"
_TABLE_NAME = re.compile(r"[\w-]+")


def write_result(result: Result, folder: str | os.PathLike[str], *, mix: bool = False) -> None:
    """Write every table of `result` to `folder` as CSV, in place of any earlier result there.

    With `mix`, a unit commitment also gets the file from which `clear verify --prices` proves its prices.
    """
    write_tables(tables_as_csv(result), Path(folder), mix_file_of(result) if mix else None)


def mix_file_of(result: Result) -> bytes | None:
    return None if result.mix is None else mix_as_json(result.mix)


def write_tables(tables: Mapping[str, bytes], folder: Path, mix: bytes | None = None) -> None:
    """At no moment does the folder hold tables of two runs, and any failure leaves the old ones whole."""
    with reporting_failure(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with sole_writer(folder):
            replace_tables(tables, folder, mix)


def replace_tables(tables: Mapping[str, bytes], folder: Path, mix: bytes | None = None) -> None:
    """The same, for one who is the folder's `sole_writer` already."""
    staging = folder / _STAGING
    _refuse_foreign_files(folder, tables)
    try:
        staging.mkdir(exist_ok=True)
        for name, content in tables.items():
            table_path(staging, name).write_bytes(content)
        new = [table_path(staging, name) for name in tables]
        if mix is not None and (_has_own_mix(folder) or not os.path.lexists(folder / MIX_FILE)):
            new.append(staging / MIX_FILE)
            new[-1].write_bytes(mix)
        _exchange(folder, new)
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


def _has_own_mix(folder: Path) -> bool:
    with suppress(OSError):
        if (folder / MIX_FILE).is_file():
            with (folder / MIX_FILE).open("rb") as file:
                return file.read(len(MIX_OPENING)) == MIX_OPENING
    return False


def _exchange(folder: Path, new: Sequence[Path]) -> None:
    """Move the old tables aside and the new ones in. If one move fails, the others are undone.

    The summary leaves last and arrives first, so that every table in the folder is listed at all times.
    """
    aside = folder / _ASIDE
    old = [folder / MIX_FILE] * _has_own_mix(folder)
    old += [table_path(folder, name) for name in reversed(dict.fromkeys(own_tables(folder)))]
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
