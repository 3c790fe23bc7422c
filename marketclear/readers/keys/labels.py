"""What any record may carry beside its market's keys: `active` and `tags`. Also names that look alike."""

from collections.abc import Iterable

from marketclear.readers.findings import Findings, describe, plain_name
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.records import Records
from marketclear.readers.keys.table import Table

_MOST_COMPARED = 100_000  # nobody types more names than that


def drop_inactive(draft: Draft, findings: Findings) -> None:
    for name, table in draft.lists.items():
        if "active" in table.columns:
            active = Records(table, findings).flags("active")
            draft.lists[name] = table.only(active.nonzero()[0].tolist())


def read_tags(table: Table, findings: Findings) -> dict[str, dict[str, str]]:
    """By the name of the record, or `#1` and so on in a list without names."""
    by_record = {}
    for row, tags in enumerate(table.columns.get("tags", ())):
        if tags is None:
            continue
        if not isinstance(tags, dict) or any(isinstance(value, list | dict) for value in tags.values()):
            problem = f"expected tags, each with one value, found {describe(tags)}"
            findings.add(table.place(row, "tags"), problem, "Write {fuel: gas, owner: North}")
        elif given := {plain_name(tag): _text(value) for tag, value in tags.items() if value is not None}:
            name = table.get(row, "name")
            by_record[f"#{row + 1}" if name is None else plain_name(name)] = given
    return by_record


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else plain_name(value)


def warn_of_lookalikes(tables: list[Table], findings: Findings) -> None:
    """A bus in another letter case would be a new bus, and a record most likely one entered twice."""
    buses = [(t, key) for t in tables for key in t.columns if key in ("from", "to") or key.endswith("bus")]
    _compare("bus", buses, findings)
    for table in tables:
        if "name" in table.columns and table.size <= _MOST_COMPARED:
            _compare("name", [(table, "name")], findings)


def _compare(noun: str, columns: Iterable[tuple[Table, str]], findings: Findings) -> None:
    first: dict[str, str] = {}
    for table, key in columns:
        cells = table.columns[key]
        for name in dict.fromkeys(cell for cell in cells if isinstance(cell, str)):
            earlier = first.setdefault(name.casefold(), name)
            if earlier != name and len(findings.warnings) < 20:
                problem = f"the {noun} {describe(name)} differs from {describe(earlier)} only in letter case"
                place = table.place(cells.index(name), key)
                findings.warn(
                    place, f"{problem}, and is taken as another", "Spell them alike if they are one"
                )
