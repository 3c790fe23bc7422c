"""Decimal commas and thousands separators. A file's own numbers show which it uses; none is guessed."""

import re
from collections.abc import Iterable

from marketclear.readers.findings import Findings, describe
from marketclear.readers.sheets.csv_sheet import Sheet

_SPACERS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is about one, or about a thousand
_ONLY_DECIMAL_COMMAS = re.compile(r"[-+0-9eE,]*")
_OTHER_MARK = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[-+\u2212]?(\d*|[1-9]\d{{0,2}}([{other}{_SPACERS}]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in _OTHER_MARK.items()
}
_TO_PLAIN = {mark: str.maketrans(mark, ".", other + _SPACERS) for mark, other in _OTHER_MARK.items()}


def respell_numbers(sheet: Sheet, indices: Iterable[int], findings: Findings) -> None:
    """Rewrite the numbers in these columns with a decimal point and no grouping."""
    special = f",{_SPACERS}" + ("." if sheet.delimiter == ";" else "")
    numeric = {index: sheet.columns[index] for index in indices}
    joined = "".join("".join(filter(None, column)) for column in numeric.values())
    if not any(character in joined for character in special):
        return
    if sheet.delimiter == ";" and _ONLY_DECIMAL_COMMAS.fullmatch(joined):  # the usual case, done in bulk
        for column in numeric.values():
            column[:] = [cell and cell.replace(",", ".") for cell in column]
        return
    spellings = {cell for column in numeric.values() for cell in column if cell}
    plain = _plain_spellings(spellings, sheet.delimiter)
    for index, column in numeric.items():
        for row, cell in enumerate(column):
            if cell in plain:
                column[row] = plain[cell]
                if column[row] is None:
                    column[row] = "1"  # reported here, so not again as missing
                    problem = f"{describe(cell)} may hold a decimal mark or a thousands separator"
                    mend = "Use one decimal mark throughout the file, and no thousands separator"
                    findings.add(sheet.place(row, sheet.header[index]), problem, mend)


def _plain_spellings(spellings: set[str], delimiter: str) -> dict[str, str | None]:
    """The plain form of each spelling that is a number; None where the file leaves it in doubt."""
    marks = {cell: [mark for mark in ".," if _NUMBER[mark].fullmatch(cell)] for cell in spellings}
    shown = {fitting[0] for fitting in marks.values() if len(fitting) == 1}
    usual = "," if delimiter == ";" else "."
    plain: dict[str, str | None] = {}
    for cell, fitting in marks.items():
        if _EITHER_WAY.fullmatch(cell):
            fitting = list(shown) if shown else [usual] if usual in cell else []
            plain[cell] = cell.translate(_TO_PLAIN[fitting[0]]) if len(fitting) == 1 else None
        elif fitting:
            plain[cell] = cell.translate(_TO_PLAIN[fitting[0]])
    return plain
