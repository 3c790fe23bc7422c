"""A sheet whose rows are periods: finding a series among its columns, and reading it."""

import re
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.errors import CaseError
from marketclear.model.wording import first_few
from marketclear.readers.findings import Findings, Place, describe, plain_key, plain_name
from marketclear.readers.keys.cells import validate_cells
from marketclear.readers.keys.column import Column, Timeline
from marketclear.readers.keys.key import Key
from marketclear.readers.sheets.header import column_unit, header_factor
from marketclear.readers.sheets.measures import is_energy_for_power, parse_measure, scaled
from marketclear.readers.sheets.numbers import Numbers
from marketclear.readers.sheets.sheet import Sheet
from marketclear.readers.sheets.suspects import check_sum_below
from marketclear.readers.sheets.titles import aliases_of, split_title, squash
from marketclear.readers.times.columns import TimeColumn

# A number or an attempt at one. Taking such a cell for the header would drop a period in silence.
_VALUE = re.compile(
    r"\s*([-+\N{MINUS SIGN}.,\d#?$€£].*|\([$€£\d].*|n/?a|nan|null|none|inf)\s*", re.IGNORECASE
)
_SAYS_NOTHING = re.compile(r"|values?|data|series|forecast|actual|total|system|profile|power|energy|\d+")
_OF_POWER = re.compile(r"load|demand|cons[uo]m|last|verbrauch|charge|carga")
_OF_MONEY = re.compile(r"price|cost|lmp|tariff|preis|prix|precio")
_OF_WEATHER = re.compile(r"temperature|\btemp\b|speed|irradia|humid")


def count_titles(row: list[str], below: list[str]) -> int:
    """A header has words, and values below them."""
    if not any(map(_VALUE.fullmatch, below)):
        return 0
    return sum(bool(title) and not _VALUE.fullmatch(title) for title in row[: len(below)])


class SeriesSheet:
    def __init__(
        self, sheet: Sheet, times: list[TimeColumn], timeline: Timeline | None, findings: Findings
    ) -> None:
        self.sheet, self._timeline, self._findings = sheet, timeline, findings
        self._has_times = any(column.title for column in times) or timeline is not None
        timing = {column.index for column in times}
        self.data = [index for index, title in enumerate(sheet.header) if title and index not in timing]
        self._titles = [split_title(title) for title in sheet.header]
        self._numbers = Numbers(sheet, self.data, findings)
        self._read: dict[tuple[int, Key, str], Column | None] = {}  # many records may share a column
        # From the strictest way of matching a title to the loosest.
        self._indices: list[dict[str, list[int]]] = [{}, {}, {}, {}]
        for index, (title, (words, unit)) in enumerate(zip(sheet.header, self._titles, strict=True)):
            spellings = plain_name(title), plain_name(words), plain_key(title), squash(words) or squash(unit)
            for by_spelling, spelling in zip(self._indices, spellings, strict=True):
                by_spelling.setdefault(spelling, []).append(index)
            if sheet.units:
                self._indices[-1].setdefault(squash(sheet.units[index]), []).append(index)
        self._warn_of_empty_line()

    @property
    def name(self) -> str:
        return Path(self.sheet.file).name or "the data frame"

    def find(self, title: str) -> int | None:
        spellings = plain_name(title), plain_name(title), plain_key(title), squash(title)
        for by_spelling, spelling in zip(self._indices, spellings, strict=True):
            found = list(dict.fromkeys(by_spelling.get(spelling, []) if spelling else []))
            found = [index for index in found if index in self.data] or found * (len(found) == 1)
            if len(found) > 1:
                self.sheet.header_place(title).refuse("repeated column", "Keep one of the two")
            if found:
                return found[0]
        return None

    def find_for(self, key: Key, record: str | None, place: Place) -> int:
        """The column named for the record or the key. A key of the case also takes the only one there is."""
        titles = [key.name] if record is None else [f"{record} {key.name}", record, key.name]
        for title in (*titles, *aliases_of(key.name)):
            if (index := self.find(title)) is not None:
                return index
        if record is None:
            numeric = [index for index in self.data if self._holds_numbers(index)] or self.data
            telling = [index for index in numeric if self._tells_of(index, key)]
            if len(telling) == 1:
                return telling[0]
            if len(numeric) == 1:
                self._doubt_title(numeric[0], key)
                return numeric[0]
        raise self.missing(titles[record is not None :], place)

    def missing(self, titles: list[str], place: Place) -> CaseError:
        file = self.name.partition("#")[0]
        naming = f"Name one: {{file: {file}, column: NAME}}" if self.sheet.file else "Give one column"
        columns = first_few([describe(self.sheet.header[index]) for index in self.data], 8)
        mend = self._findings.suggest(
            titles[0], self.sheet.header, naming + f". It has {columns}" * bool(columns)
        )
        return CaseError(
            [place.fault(f"{self.name} has no column {' or '.join(map(describe, titles))}", mend)]
        )

    def column(self, index: int, key: Key, record: str | None) -> Column | None:
        """None if it has a fault. A title that is all the record's name has no unit in it."""
        unit = "" if self.sheet.header[index] == record else self._titles[index].unit
        if (index, key, unit) not in self._read:
            self._read[index, key, unit] = self._column(index, key, unit)
        return self._read[index, key, unit]

    def _column(self, index: int, key: Key, unit: str) -> Column | None:
        sheet, findings = self.sheet, self._findings
        measure = parse_measure(column_unit(sheet, index, unit, findings))
        is_energy = measure is not None and is_energy_for_power(measure, key)
        factor = measure.factor if measure and is_energy else header_factor(sheet, index, unit, key, findings)
        if not sheet.lines:
            sheet.header_place(sheet.header[index]).refuse("has no rows", "Give a number for every period")
        values = sheet.plain(index)
        if values is not None:
            values = scaled(values, factor)
        if values is None or not ((values >= key.least) & (values <= key.most)).all():
            values = self._validated(index, key, factor)
        if values is None:
            return None
        if not self._has_times and sheet.file and key.unit == "MW":
            check_sum_below(values, sheet.place(len(values) - 1, sheet.header[index]), findings)
        return Column(values, self._timeline, factor, is_energy)

    def _validated(self, index: int, key: Key, factor: Fraction) -> Floats | None:
        place = partial(self.sheet.place, label=self.sheet.header[index])
        cells = self._numbers.read(index, key, factor, place)
        empty = [row for row, cell in enumerate(cells) if cell is None] if None in cells else []
        if empty and not key.gaps:
            if not self.sheet.file and key.default is not None:  # NaN in a data frame
                cells = [key.default if cell is None else cell for cell in cells]
                if np.isfinite(key.default):
                    self._findings.warn(
                        place(empty[0]), f"is NaN, and so taken as {key.default:g}, like any other"
                    )
            else:
                for row in empty:
                    self._findings.add(place(row), "is empty", "Give a number for every period")
        values = validate_cells(cells, key, lambda row, *words: self._findings.add(place(row), *words))
        return None if values.count(None) > len(empty) * key.gaps else np.array(values, dtype=float)

    def _holds_numbers(self, index: int) -> bool:
        if self.sheet.plain(index) is not None:
            return True
        cells: list[Any] = self.sheet.columns[index][:50]
        return any(cell is not None and _VALUE.fullmatch(str(cell)) for cell in cells)

    def _tells_of(self, index: int, key: Key) -> bool:
        words, unit = self._titles[index]
        if _OF_MONEY.search(words.lower()) or "$" in unit:
            return False
        own = key.name.rpartition("_")[2]
        return bool(_OF_POWER.search(words.lower())) if key.name == "demand" else own in words.lower()

    def _doubt_title(self, index: int, key: Key) -> None:
        """The only column of a file may still be the wrong one."""
        title, words = self.sheet.header[index], self._titles[index].words.lower()
        if _SAYS_NOTHING.fullmatch(squash(words)) or (
            key.name == "load_scale" and not _OF_MONEY.search(words)
        ):
            return
        place, mend = (
            self.sheet.header_place(title),
            f"Call it {key.name}, or name it as `column`, if it is meant",
        )
        if _OF_WEATHER.search(words) or (_OF_MONEY.search(words) and "$" not in key.unit):
            place.refuse(f"the only column is {describe(title)}, which is hardly {key.name}", mend)
        if not ("$" in key.unit and _OF_MONEY.search(words)):
            self._findings.warn(
                place, f"the only column is {describe(title)}, and is taken as {key.name}", mend
            )

    def _warn_of_empty_line(self) -> None:
        """With a single column, an empty line and an empty cell look the same."""
        if len(self.sheet.header) == 1 and self.sheet.file:
            gap = next((line + 1 for line, after in pairwise(self.sheet.lines) if after > line + 1), None)
            if gap:
                place = Place.on_line(self.sheet.file, gap)
                self._findings.warn(place, "the line is empty, and is not counted as a period")
