"""Tables as CSV: UTF-8, LF line ends, a header, fixed decimals."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from marketclear.model.cells import decimals_of, escape_text
from marketclear.model.result import Result, Table
from marketclear.report.row_bytes import rows_as_bytes, spell_number
from marketclear.report.written import written_summary

_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def csv_cell(value: Any, decimals: int = 0) -> str:
    if isinstance(value, str):
        text = escape_text(value)
        return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
    return "" if value is None or value != value else spell_number(value, decimals)


def csv_lines(rows: Iterable[Sequence[str]]) -> bytes:
    """Join cells that are already spelt."""
    return "".join(",".join(row) + "\n" for row in rows).encode("utf-8", "backslashreplace")


def table_as_csv(result: Result, name: str) -> bytes:
    if name == "summary":
        summary = written_summary(result)
        rows = [(csv_cell(key), csv_cell(value, decimals_of(key))) for key, value in summary.items()]
        return csv_lines([("key", "value"), *rows])
    return csv_rows(result.details[name], with_header=True)


def csv_rows(table: Table, with_header: bool) -> bytes:
    joints = ["", *[","] * (len(table) - 1), "\n"]
    header = csv_lines([[csv_cell(column) for column in table]] * with_header)
    return b"".join([header, *rows_as_bytes(table, joints, csv_cell)])


def tables_as_csv(result: Result) -> dict[str, bytes]:
    """Every table by name, the summary first."""
    return {name: table_as_csv(result, name) for name in result.tables}
