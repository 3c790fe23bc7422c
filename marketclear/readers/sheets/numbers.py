"""Numbers as spreadsheets write them: decimal commas, thousands, money, percentages and units.

A file's own numbers show which decimal mark it uses; none is guessed. What is no number is left as it
was written, for validation to report.
"""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.keys.cells import REPORTED
from marketclear.readers.keys.key import Key
from marketclear.readers.sheets.measures import Measure, factor_for, parse_measure, scaled
from marketclear.readers.sheets.sheet import Percentage, Sheet

_SPACERS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is about one, or about a thousand
_OTHER_MARK = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{other}{_SPACERS}])\d{{3}}(\2\d{{3}})*|[1-9]\d?([{other}]\d\d)+[{other}]\d{{3}})"
        rf"([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in _OTHER_MARK.items()
}
_TO_PLAIN = {mark: str.maketrans(mark, ".", other + _SPACERS) for mark, other in _OTHER_MARK.items()}
_TO_ASCII = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | {0x2212: 0x2D, 0x2013: 0x2D}
_DRESSED = re.compile(
    rf"(?P<before>[^\d.,]*)(?P<digits>[.,]?\d(?:[\d.,]|[{_SPACERS}](?=\d))*(?:[eE][-+]?\d+)?)(?P<after>.*)",
    re.ASCII,
)
_PLAIN = {mark: re.compile(rf"[-+0-9eE{mark}\n]*") for mark in ".,"}
_LONGEST = 80


class _Spelling(NamedTuple):
    negative: bool
    digits: str
    measure: Measure | None
    unit: str


@lru_cache(maxsize=2**16)
def _undress(cell: str) -> _Spelling | None:
    """Parts ($1,500.00), -5 € and 90% into sign, digits and unit."""
    text = cell.translate(_TO_ASCII)
    if len(text) > _LONGEST:
        return None
    if not (parts := _DRESSED.fullmatch(text)):
        sign = text.replace("-", "", 1).strip()
        money = parse_measure(sign) if "-" in text else None
        return _Spelling(False, "0", money, sign) if money and money.money else None  # an accountant's zero
    before, after = parts["before"], parts["after"]
    minuses = before.count("-") + after.strip().startswith("-")
    if "(" in before and ")" in after:
        before, after, minuses = before.replace("(", "", 1), after.replace(")", "", 1), minuses + 1
    before, after = re.sub(r"[-+]", "", before, count=1).strip(), after.strip().removeprefix("-").strip()
    unit = before + after
    measure = parse_measure(unit) if unit else None
    if minuses > 1 or (unit and not measure) or (before and not (measure and measure.money)):
        return None
    return _Spelling(minuses == 1, parts["digits"], measure, unit)


class Numbers:
    """Reads the columns of one sheet that should hold numbers."""

    def __init__(self, sheet: Sheet, indices: Iterable[int], findings: Findings) -> None:
        self._sheet, self._findings = sheet, findings
        self._usual = "," if sheet.delimiter == ";" else "."
        self._indices = list(indices)
        self._texts: dict[int, str] = {}
        self._shown: set[str] | None = None
        self._all_plain: bool | None = None

    def read(self, index: int, key: Key, factor: Fraction, place: Callable[[int], Place]) -> list[Any]:
        """The cells in the unit of the key. `factor` is that of the unit in the column's header."""
        cells = self._sheet.columns[index]
        self._warn_of_likely_thousands(index, place)
        if self._is_all_plain():
            if self._usual == ",":
                cells = [cell and cell.replace(",", ".") for cell in cells]
            return cells if factor == 1 else scale_cells(cells, [factor] * len(cells))
        cells, factors = list(cells), [factor] * len(cells)
        all_have_units = all(_has_unit(cell) for cell in cells if cell is not None)
        for row, cell in enumerate(cells):
            if isinstance(cell, Percentage):
                cell = f"{100 * cell:.15g}%"
            if not isinstance(cell, str) or not (spelling := _undress(cell)):
                continue
            measure = spelling.measure
            if measure and not (all_have_units or measure.money or not any(measure.dimension)):
                continue  # one "5 GW" among bare numbers leaves their unit in doubt
            is_typed = not isinstance(cells[row], str)
            digits = spelling.digits if is_typed else self._plain_digits(spelling, cell, place, row)
            if digits is REPORTED:
                cells[row] = REPORTED
            elif digits is not None:
                cells[row] = "-" * spelling.negative + digits
                if measure:
                    factors[row] = self._own_factor(spelling, measure, key, factor, place(row))
        return scale_cells(cells, factors)

    def _own_factor(
        self, spelling: _Spelling, measure: Measure, key: Key, header: Fraction, at: Place
    ) -> Fraction:
        self._findings.note_currency(measure.currency, at)
        if measure.dimension == (0, 0, 1, 0) and "$" in key.unit:  # $20 for $20/MWh
            return header if measure.factor == 1 else measure.factor
        if (factor := factor_for(measure, key)) is None:
            self._findings.add(at, *unit_fault(spelling.unit, key))
        return factor or Fraction(1)

    def _text(self, index: int) -> str:
        """The text cells of a column, a line each, so that one search covers them all."""
        if index not in self._texts:
            cells = self._sheet.columns[index]
            texts = filter(None, cells) if self._sheet.delimiter else (c for c in cells if type(c) is str)
            self._texts[index] = "\n".join(texts) + "\n"
        return self._texts[index]

    def _is_all_plain(self) -> bool:
        """The usual case, which needs no look at each cell."""
        if self._all_plain is None:
            self._all_plain = all(map(self._is_plain, self._indices))
        return self._all_plain

    def _is_plain(self, index: int) -> bool:
        if not self._sheet.delimiter and Percentage in set(map(type, self._sheet.columns[index])):
            return False
        text = self._text(index)
        return bool(_PLAIN[self._usual].fullmatch(text)) and "-\n" not in text

    def _marks_shown(self) -> set[str]:
        """The decimal marks of the numbers that can be read in one way only."""
        if self._shown is None:
            self._shown = set()
            cells = {cell for index in self._indices for cell in self._text(index).split("\n")}
            for spelling in filter(None, map(_undress, cells)):
                if len(fitting := _fitting_marks(spelling.digits)) == 1:
                    self._shown.add(fitting[0])
        return self._shown

    def _plain_digits(self, spelling: _Spelling, cell: str, place: Callable[[int], Place], row: int) -> Any:
        """None for digits that are no number, and REPORTED for those that could be two."""
        digits = spelling.digits
        if not _EITHER_WAY.fullmatch(digits):
            return next((digits.translate(_TO_PLAIN[mark]) for mark in _fitting_marks(digits)), None)
        marks = self._marks_shown() or {mark for mark in self._usual if mark in digits}
        if not self._marks_shown() and cell.lstrip("-( ").startswith(("$", "£")):
            marks = {"."}
        if len(marks) == 1:
            return digits.translate(_TO_PLAIN[next(iter(marks))])
        problem = f"{describe(cell)} is ambiguous: it may hold a decimal mark or a thousands separator"
        mend = "Use one decimal mark throughout the file, and no thousands separator"
        self._findings.add(place(row), problem, mend)
        return REPORTED

    def _warn_of_likely_thousands(self, index: int, place: Callable[[int], Place]) -> None:
        """1.200 beside 980 is read as a decimal, as the delimiter suggests, but is hardly meant so."""
        text, mark = self._text(index), re.escape(self._usual)
        if self._usual not in text:
            return
        if re.search(rf"{mark}(?!\d{{3}}\n)", text) or not re.search(r"^\d{3}$", text, re.MULTILINE):
            return
        found = re.search(rf"^[1-9]\d{{0,2}}{mark}\d{{3}}$", text, re.MULTILINE)
        if found and not self._marks_shown():
            problem = (
                f"{describe(found[0])} is read as a decimal, though beside the others it looks like thousands"
            )
            row = self._sheet.columns[index].index(found[0])
            self._findings.warn(place(row), problem, "Write it without a thousands separator")


def unit_fault(unit: str, key: Key) -> tuple[str, str]:
    wanted = {"": "a plain number", "share": "a fraction or a percentage"}.get(key.unit, f"in {key.unit}")
    problem = "cannot be converted" if parse_measure(unit) else "is not a unit that can be read"
    return (
        f"{describe(unit)} {problem}: {key.name} is {wanted}",
        f"Give it {wanted.replace('a ', 'as a ', 1)}",
    )


def _fitting_marks(digits: str) -> list[str]:
    return [mark for mark in ".," if _NUMBER[mark].fullmatch(digits)]


def _has_unit(cell: Any) -> bool:
    spelling = _undress(cell) if isinstance(cell, str) else None
    return spelling is not None and spelling.measure is not None


def scale_cells(cells: list[Any], factors: list[Fraction]) -> list[Any]:
    cells = list(cells)
    rows_by_factor: dict[tuple[int, int], list[int]] = {}
    for row, factor in enumerate(factors):
        if factor.numerator != factor.denominator and _is_number(cells[row]):
            rows_by_factor.setdefault(factor.as_integer_ratio(), []).append(row)
    for ratio, rows in rows_by_factor.items():
        values = scaled(np.array([float(cells[row]) for row in rows]), Fraction(*ratio))
        for row, value in zip(rows, values.tolist(), strict=True):
            cells[row] = value
    return cells


def _is_number(cell: Any) -> bool:
    try:
        float(cell)
    except (TypeError, ValueError, OverflowError):
        return False
    return not isinstance(cell, bool)
