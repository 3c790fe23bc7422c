"""The conventions of a written result, shared by the code that writes one and the code that reads it back."""

import re

RESULT_FORMAT = 1

# The writers end every summary with these two keys. The second lists the other tables, split by spaces.
FORMAT_KEY = "format"
TABLES_KEY = "tables"

_RELATIVE_GAPS = ("gap", "dual_gap")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(\.[0-9]+)?")


def decimals_of(name: str) -> int:
    """The decimals of a column or a summary key."""
    return 12 if name in _RELATIVE_GAPS else 6


def escape_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def unescape_text(cell: str) -> str:
    """Undo `escape_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
