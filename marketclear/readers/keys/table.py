"""Records as columns of values that are not yet validated, each value with its place."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from marketclear.readers.findings import Findings, Place, describe, plain_key
from marketclear.readers.keys.key import Key, ListSpec

EVERY_ROW = -1


@dataclass
class Table:
    """A list of records, or the settings of a case as one record. None is an absent value."""

    keys: Mapping[str, Key]
    size: int
    columns: dict[str, list[Any]]
    locate: Callable[[int, str], Place]  # by row and key
    edits: dict[str, dict[int, Place]] = field(default_factory=dict)  # by key and row
    unreadable: bool = False  # already reported, so nothing in it or missing from it is a further fault
    is_all: bool = False  # written as the word `all`, and so without records
    left_out: frozenset[str] = frozenset()  # the names of records that are not active

    def get(self, row: int, key: str) -> Any:
        return self.columns[key][row] if key in self.columns else None

    def edited_at(self, row: int, key: str) -> Place | None:
        rows = self.edits.get(key, {})
        return rows.get(row) or rows.get(EVERY_ROW)

    def place(self, row: int, key: str) -> Place:
        return self.edited_at(row, key) or self.locate(row, key)

    def only(self, rows: list[int]) -> "Table":
        """These records alone, each still with its place."""
        columns = {key: [cells[row] for row in rows] for key, cells in self.columns.items()}
        moved = {EVERY_ROW: EVERY_ROW} | {old: new for new, old in enumerate(rows)}
        edits = {
            key: {moved[row]: place for row, place in places.items() if row in moved}
            for key, places in self.edits.items()
        }
        return Table(
            self.keys, len(rows), columns, lambda row, key: self.locate(rows[row] if rows else 0, key), edits
        )

    def edit(self, row: int, values: Mapping[str, Any], place: Place) -> None:
        """Set values in one row or in all, and drop the inherited ones that they stand in for."""
        for key, value in values.items():
            for rival in self._rivals(key, value):
                if rival in self.columns:
                    self.set(row, rival, None)
        for key, value in values.items():
            self.set(row, key, value)
            if row == EVERY_ROW:
                self.edits.pop(key, None)
            self.edits.setdefault(key, {})[row] = place.key(key)

    def _rivals(self, key: str, value: Any) -> tuple[str, ...]:
        if key == "initial_hours" and (value is None or describe(value).startswith(("-", "'-"))):
            return ("initial_power",)  # a unit that is switched off has no output
        return () if value is None else self.keys[key].replaces

    def set(self, row: int, key: str, value: Any) -> None:
        if row == EVERY_ROW:
            self.columns[key] = [value] * self.size
            return
        if key not in self.columns:
            self.columns[key] = [None] * self.size
        self.columns[key][row] = value


def empty_table(keys: Mapping[str, Key], place: Place, size: int = 0, unreadable: bool = False) -> Table:
    return Table(keys, size, {}, lambda row, key: place.key(key) if size else place, unreadable=unreadable)


def known_entries(
    mapping: Mapping[Any, Any], known: Collection[str], place: Place, findings: Findings
) -> dict[str, Any]:
    """The entries of a mapping by their plain keys. Unknown and repeated keys are faults."""
    entries: dict[str, Any] = {}
    for written, value in mapping.items():
        key = plain_key(written)
        if key in entries:
            findings.add(place.key(str(written)), f"repeats the key {key}", "Keep one of the two")
        elif key in known:
            entries[key] = value
        else:
            findings.add(place.key(str(written)), "unknown key", _mend_unknown_key(key, known, findings))
    return entries


def _mend_unknown_key(key: str, known: Collection[str], findings: Findings) -> str:
    if key.isdigit():
        return "Write numbers with a decimal point, and without a thousands separator"
    if ":" in key:
        return "Put a space after the colon"
    return findings.suggest(key, known, f"Use one of: {', '.join(known)}")


def gather_columns(
    records: list[Any], known: Collection[str], place_row: Callable[[int], Place], findings: Findings
) -> dict[str, list[Any]]:
    """Turn mappings into columns."""
    rows: list[dict[str, Any]] = []
    used: set[str] = set()
    allowed = set(known)
    for row, record in enumerate(records):
        if not isinstance(record, dict):
            place_row(row).refuse(f"expected a record, found {describe(record)}", "Write {key: value, ...}")
        if not allowed.issuperset(record):
            record = known_entries(record, known, place_row(row), findings)
        used.update(record)
        rows.append(record)
    return {key: [record.get(key) for record in rows] for key in known if key in used}


def require_size(size: int, spec: ListSpec, place: Place) -> None:
    if size > spec.most:
        place.refuse(f"{size:,} {spec.name} are beyond the limit of {spec.most:,}", "Split the case")


def tabulate(records: list[Any], spec: ListSpec, place: Place, findings: Findings) -> Table:
    """The table of a list of records written in YAML or JSON."""
    require_size(len(records), spec, place)
    if spec.bare_names:
        records = [record if isinstance(record, dict) else {"name": record} for record in records]

    def place_row(row: int) -> Place:
        entries = records[row].items() if isinstance(records[row], dict) else ()
        return place.item(row, next((value for key, value in entries if plain_key(key) == "name"), None))

    columns = gather_columns(records, spec.keys, place_row, findings)
    return Table(spec.keys, len(records), columns, lambda row, key: place_row(row).key(key))
