"""Validation of a column of single values by pydantic, with its errors put in the case's terms."""

import re
from collections.abc import Callable
from math import inf, isinf, isnan
from typing import Any

from pydantic_core import ValidationError

from marketclear.readers import limits
from marketclear.readers.findings import describe
from marketclear.readers.keys.key import Holds, Key

Report = Callable[[int, str, str], None]  # position, problem, mend

REPORTED = object()  # stands for a cell whose fault is already known

_YAML_SPECIALS = {".inf": "inf", "+.inf": "inf", "-.inf": "-inf", ".nan": "nan"}
_TEXTUAL = (Holds.NAME, Holds.TEXT)


def validate_cells(cells: list[Any], key: Key, report: Report) -> list[Any]:
    """The cells as numbers, flags or text. One that is absent, or bad and so reported, is None."""
    if key.holds is not Holds.FLAG and bool in set(map(type, cells)):
        cells = [str(cell).lower() if isinstance(cell, bool) else cell for cell in cells]  # True is not 1
    values, failed = _attempt(cells, key)
    if failed:
        cells = list(cells)
        for position in failed:
            cells[position] = _respell(cells[position])
        values, failed = _attempt(cells, key)
    if failed:
        for position in failed:
            if cells[position] is not REPORTED:
                report(position, *_explain(cells[position], key))
            cells[position] = None
        values, _ = _attempt(cells, key)
    return values


def _attempt(cells: list[Any], key: Key) -> tuple[list[Any], list[int]]:
    try:
        return key.validator.validate_python(cells), []
    except ValidationError as error:
        details = error.errors(include_url=False, include_context=False, include_input=False)
        return [], [int(detail["loc"][0]) for detail in details]


def _respell(cell: Any) -> Any:
    """Spellings that pydantic does not know: YAML's infinity, a typographic minus, padded flags."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip().replace("\N{MINUS SIGN}", "-")
    return _YAML_SPECIALS.get(text.lower(), text)


def _explain(cell: Any, key: Key) -> tuple[str, str]:
    if key.holds in (*_TEXTUAL, Holds.FLAG):
        return f"expected {key.holds.value}, found {describe(cell)}", f"Write {key.holds.value}"
    try:
        number = float(cell)
    except OverflowError:
        number = inf
    except (TypeError, ValueError):
        return f"expected a number, found {describe(cell)}", _mend_number(cell)
    if isnan(number):
        return "is NaN, not a number", "Give a number"
    if isinf(number):
        return f"cannot be {number}", "Give a finite number"
    if abs(number) > limits.MAGNITUDE:
        return (
            f"{describe(number)} is beyond the limit of {limits.MAGNITUDE:g} in size",
            "Give a smaller number",
        )
    if key.least <= number <= key.most:
        return f"expected a number, found {describe(cell)}", "Write it in the digits 0 to 9"
    return f"{describe(number)} is out of range", f"Give {_allowed_range(key)}"


def _mend_number(cell: Any) -> str:
    if isinstance(cell, str) and re.fullmatch(r"[-+]?\d[\d.,' \xa0\u202f]*", cell):
        return "Write a decimal point and no thousands separator, and put a list in [brackets]"
    if isinstance(cell, str) and cell.endswith("%"):
        return "Write a share as a fraction: 0.07 for 7%"
    return "Write a plain number, without a unit"


def _allowed_range(key: Key) -> str:
    if key.least == key.most:
        return f"{key.least:g}, the only value that this release reads"
    if key.most < limits.MAGNITUDE:
        return f"a number from {key.least:g} to {key.most:g}"
    return f"a number of at least {key.least:g}"
