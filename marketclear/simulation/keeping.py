"""Where the result of a simulation grows: in memory, or in a folder from which a later run can go on."""

import zlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from marketclear.model.errors import MarketClearError
from marketclear.model.result import Result, Table
from marketclear.model.simulation import CHECKPOINT, INCOMPLETE
from marketclear.readers.result_folder import read_result_folder
from marketclear.report.csv_format import csv_rows, table_as_csv
from marketclear.report.files import (
    replace_file,
    reporting_failure,
    require_writable_folder,
    sole_writer,
    uninterrupted,
)
from marketclear.report.folder import replace_tables, table_path
from marketclear.simulation.checkpoint import decoded, encoded
from marketclear.simulation.rolling import Standing, Update

_BLOCK = 1 << 20


class InMemory:
    def __init__(self) -> None:
        self._rows: dict[str, list[Table]] = defaultdict(list)

    def keep(self, update: Update) -> None:
        self._whole = update.whole
        for name, table in (entry for tables in update.rows for entry in tables.items()):
            self._rows[name].append(table)

    def result(self, tables: Collection[str] | None) -> Result:
        def joined(parts: list[Table]) -> Table:
            return {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}

        wanted = {
            name: table for name, table in self._whole.details.items() if tables is None or name in tables
        }
        return replace(
            self._whole, details={name: table or joined(self._rows[name]) for name, table in wanted.items()}
        )


class Mark(NamedTuple):
    """How much of a table is there for good."""

    size: int = 0
    checksum: int = 0

    def plus(self, content: bytes) -> "Mark":
        return Mark(self.size + len(content), zlib.crc32(content, self.checksum))


class InFolder:
    """Tables are added to, totals are replaced, and then the checkpoint says how far all of them go. Whatever
    lies beyond its marks, such as half a row, is cut off before the next rows are added."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._checkpoint = folder, folder / CHECKPOINT
        self._marks: dict[str, Mark] = {}
        self._warnings: tuple[str, ...] = ()

    @contextmanager
    def held(self) -> Iterator[None]:
        require_writable_folder(self._folder)
        with reporting_failure(self._folder):
            self._folder.mkdir(parents=True, exist_ok=True)
        with sole_writer(self._folder, wait=False):
            yield

    @property
    def has_checkpoint(self) -> bool:
        return self._checkpoint.exists()

    def standing(self) -> Standing | None:
        """None unless the folder holds a simulation whose tables are as they were written."""
        try:
            standing, marks = decoded(self._checkpoint.read_bytes())
            if any(
                _mark_of(table_path(self._folder, name), mark.size) != mark for name, mark in marks.items()
            ):
                return None
            self._marks, self._warnings = marks, standing.notes.lines
        except (OSError, ValueError, KeyError, AttributeError, TypeError, ImportError):
            return None
        return standing

    def keep(self, update: Update) -> None:
        standing, whole = update.standing, update.whole
        totals = {name: table_as_csv(whole, name) for name, table in whole.tables.items() if table}
        rows, marks = dict.fromkeys(whole.details.keys() - totals.keys(), b""), dict(self._marks)
        for name, table in (entry for tables in update.rows for entry in tables.items()):
            rows[name] += (content := csv_rows(table, with_header=name not in marks))
            marks[name] = marks.get(name, Mark()).plus(content)
        for name, table in update.open_rows.items():
            rows[name] += csv_rows(table, with_header=name not in marks)
        if whole.summary["status"] != INCOMPLETE:
            marks |= {name: Mark().plus(content) for name, content in totals.items()}
            standing = Standing(standing.windows, standing.inputs, notes=standing.notes)
        with uninterrupted(), reporting_failure(self._folder):
            if standing.windows == 1:
                replace_tables(totals | rows, self._folder)
            else:
                self._extend(rows)
                for name in reversed(totals):  # the summary comes last
                    replace_file(table_path(self._folder, name), totals[name])
            replace_file(self._checkpoint, encoded([standing, marks]))
        self._marks, self._warnings = marks, whole.warnings

    def result(self, tables: Collection[str] | None) -> Result:
        for leftover in self._folder.glob(".marketclear-*.part"):  # of a run that was killed
            leftover.unlink(missing_ok=True)
        return replace(read_result_folder(self._folder, tables).result, warnings=self._warnings)

    def _extend(self, rows: Mapping[str, bytes]) -> None:
        for name in sorted(rows):
            path, size = table_path(self._folder, name), self._marks.get(name, Mark()).size
            try:
                with reporting_failure(path), path.open("ab") as file:
                    file.truncate(size)
                    file.write(rows[name])
            except MarketClearError:
                with suppress(OSError), path.open("ab") as file:
                    file.truncate(size)
                raise


def _mark_of(path: Path, size: int) -> Mark:
    mark = Mark()
    with path.open("rb") as file:
        while content := file.read(min(_BLOCK, size - mark.size)):
            mark = mark.plus(content)
    return mark
