"""What a case carries beside its market: `active`, `tags` and `currency`. Also names that look alike."""

import unicodedata

from marketclear.readers.findings import Findings, describe, plain_key, plain_name
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.records import Records
from marketclear.readers.keys.table import Table

Tags = dict[str, dict[str, dict[str, str]]]  # by list and record

_MOST_WARNINGS = 20
_MOST_COMPARED = 20_000  # nobody types more names than that


def drop_inactive(draft: Draft, findings: Findings) -> None:
    for name, table in draft.lists.items():
        if "active" in table.columns:
            active = Records(table, findings).flags("active")
            draft.lists[name] = table.only(active.nonzero()[0].tolist())
            names = (table.get(row, "name") for row in (~active).nonzero()[0].tolist())
            draft.lists[name].left_out = frozenset(plain_name(name) for name in names if name is not None)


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


def with_one_spelling(tags: Tags) -> Tags:
    """A table's `Fuel` comes as `fuel`, so it is that elsewhere in the case too, unless a record has both."""
    used = {tag for records in tags.values() for own in records.values() for tag in own}
    plain = {tag: plain_key(tag) for tag in used if plain_key(tag) in used}

    def respelt(own: dict[str, str]) -> dict[str, str]:
        merged = {plain.get(tag, tag): value for tag, value in own.items()}
        return merged if len(merged) == len(own) else own

    return {kind: {name: respelt(own) for name, own in records.items()} for kind, records in tags.items()}


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else plain_name(value)


def read_currency(settings: Records) -> str:
    """The one that is given, else the one that the tables name. They may not name two."""
    given, findings = settings.texts("currency")[0], settings.findings
    named = dict(findings.currencies)
    if named.keys() & {"AUD", "BRL", "CAD", "MXN", "NZD", "SGD"}:
        named.pop("$", None)  # which is their sign too
    if not named:
        return given or "$"
    from marketclear.readers.sheets.measures import currency_of

    first, *others = named
    for other in others:
        problem = f"this is in {other}, but other amounts are in {first}, and nothing is converted"
        findings.add(named[other], problem, "Give all money in one currency")
    if given and first not in ("$", currency_of(given)):
        findings.warn(named[first], f"this is in {first}, but is shown as {given}, and nothing is converted")
    return given or first


def warn_of_lookalikes(tables: list[Table], findings: Findings) -> None:
    """A bus in another letter case would be a new bus, and a record most likely one entered twice."""
    buses = [(t, key) for t in tables for key in t.columns if key in ("from", "to") or key.endswith("bus")]
    _compare("bus", buses, findings)
    for table in tables:
        if "name" in table.columns and table.size <= _MOST_COMPARED:
            _compare("name", [(table, "name")], findings)


def _compare(noun: str, columns: list[tuple[Table, str]], findings: Findings) -> None:
    names = list(dict.fromkeys([c for table, key in columns for c in table.columns[key] if type(c) is str]))
    # All in one text, which is many times faster than name by name.
    joined = unicodedata.normalize("NFKC", "\0".join(names) + "\0").casefold()
    likenesses = "".join(joined.split()).replace(".\0", "\0").split("\0")[:-1]
    if len(set(likenesses)) >= len(names):
        return
    first: dict[str, str] = {}
    for name, likeness in zip(names, likenesses, strict=False):
        earlier = first.setdefault(likeness, name)
        if plain_name(earlier) != plain_name(name) and len(findings.warnings) < _MOST_WARNINGS:
            way = "letter case" if earlier.casefold() == name.casefold() else "how it is typed"
            problem = f"the {noun} {describe(name)} differs from {describe(earlier)} only in {way}"
            table, key = next((table, key) for table, key in columns if name in table.columns[key])
            place = table.place(table.columns[key].index(name), key)
            findings.warn(place, f"{problem}, and is taken as another", "Spell them alike if they are one")
