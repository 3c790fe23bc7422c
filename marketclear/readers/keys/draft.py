"""A case as written: read from any format, but not yet validated."""

from dataclasses import dataclass, replace

from marketclear.readers.findings import Place
from marketclear.readers.keys.key import CaseSpec
from marketclear.readers.keys.table import Table, empty_table


@dataclass
class Draft:
    spec: CaseSpec
    place: Place  # of the whole case
    settings: Table  # one row, of the keys that are not lists of records
    lists: dict[str, Table]
    may_widen: bool = False  # its format has no kinds, so a network case is also a `uc` case on request


def empty_draft(spec: CaseSpec, place: Place) -> Draft:
    lists = {name: empty_table(listed.keys, place.key(name)) for name, listed in spec.lists.items()}
    return Draft(spec, place, empty_table(spec.settings, place, size=1), lists)


def widened(draft: Draft, spec: CaseSpec) -> Draft:
    """The draft as one of a kind that has all its keys."""
    lists = empty_draft(spec, draft.place).lists | draft.lists
    return Draft(spec, draft.place, replace(draft.settings, keys=spec.settings), lists)
