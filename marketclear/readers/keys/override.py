"""The `override` key: edits of records by name."""

from typing import Any

from marketclear.readers.findings import Findings, Place, describe, plain_name
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.table import EVERY_ROW, Table, known_entries


def apply_override(draft: Draft, override: Any, place: Place, findings: Findings) -> None:
    if not _is_mapping(override, "{list: {name: {key: value}}}", place, findings):
        return
    for name, edits in known_entries(override, draft.lists, place, findings).items():
        table = draft.lists[name]
        if _is_mapping(edits, "{name: {key: value}}", place.key(name), findings) and not table.unreadable:
            _edit_records(table, edits, place.key(name), findings)


def _edit_records(table: Table, edits: dict[Any, Any], place: Place, findings: Findings) -> None:
    names = table.columns.get("name", [])
    rows = {plain_name(name): row for row, name in enumerate(names) if isinstance(name, str | int | float)}
    if table.size:
        rows["*"] = EVERY_ROW
    # The star goes first wherever it is written, so that an edit by name wins.
    for written in sorted(edits, key=lambda name: plain_name(name) != "*"):
        name, at = plain_name(written), place.key(str(written))
        if name not in rows:
            mend = findings.suggest(name, rows, 'Use the name of a record, or "*" for all')
            findings.add(at, "matches no record", mend if table.size else "Remove it: the list is empty")
        elif _is_mapping(edits[written], "{key: value}", at, findings):
            table.edit(rows[name], known_entries(edits[written], table.keys, at, findings), at)


def _is_mapping(value: Any, form: str, place: Place, findings: Findings) -> bool:
    if not isinstance(value, dict):
        findings.add(place, f"expected a mapping, found {describe(value)}", f"Write {form}")
    return isinstance(value, dict)
