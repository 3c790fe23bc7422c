"""Tables as one strict JSON object: the summary as an object, every other table as a list of rows."""

import json
import math
from collections.abc import Iterable
from typing import Any

from marketclear.model.cells import decimals_of
from marketclear.model.result import Result, Summary, Table
from marketclear.report.row_bytes import rows_as_bytes, spell_number
from marketclear.report.written import written_summary


def tables_as_json(result: Result, names: Iterable[str]) -> bytes:
    members = [
        f"  {_json_cell(name)}: ".encode()
        + (_as_object(written_summary(result)) if name == "summary" else _as_rows(result.details[name]))
        for name in names
    ]
    return b"{\n" + b",\n".join(members) + b"\n}\n"


def _json_cell(value: Any, decimals: int = 0) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return spell_number(value, decimals) if value is not None and math.isfinite(value) else "null"


def _as_object(summary: Summary) -> bytes:
    members = [
        f"    {_json_cell(key)}: {_json_cell(value, decimals_of(key))}" for key, value in summary.items()
    ]
    return ("{\n" + ",\n".join(members) + "\n  }").encode("utf-8", "backslashreplace")


def _as_rows(table: Table) -> bytes:
    """A row to a line, so that two results compare line by line."""
    joints = [(", " if index else "\n    {") + f"{_json_cell(name)}: " for index, name in enumerate(table)]
    rows = b"".join(rows_as_bytes(table, [*joints, "},"], _json_cell))
    return b"[" + rows.removesuffix(b",") + b"\n  ]" if rows else b"[]"
