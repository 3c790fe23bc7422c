"""The way in for every case: a file or a mapping goes in, a validated case comes out."""

from collections.abc import Mapping
from datetime import date
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from marketclear.model.case import Case
from marketclear.model.errors import CaseError, OptionError
from marketclear.readers.document import read_file, read_mapping, read_network
from marketclear.readers.findings import Findings, Place
from marketclear.readers.keys.draft import Draft, widened
from marketclear.readers.keys.horizon import read_series_files
from marketclear.readers.keys.labels import drop_inactive
from marketclear.readers.markets.common import CaseRecords
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.pypsa.recognition import is_network

Source = str | PathLike[str] | Mapping[str, Any]


def load_case(
    source: Source,
    kind: str | None = None,
    *,
    first: int | str | date | None = None,
    hours: float | None = None,
) -> Case:
    """Read a case file, a workbook, a PyPSA network, or a mapping of case keys, which may hold data frames.

    With `kind`, a case of another kind is refused. `first` (a period or a time) and `hours` take a slice.
    Raises CaseError, which lists every fault found, or OptionError for a slice that the case does not have.
    """
    return load_with_files(source, kind, first, hours)[0]


def load_with_files(
    source: Source, kind: str | None = None, first: int | str | date | None = None, hours: float | None = None
) -> tuple[Case, tuple[Path, ...]]:
    """The case, and the files that it was read from, itself first."""
    if kind is not None and kind not in SPECS:
        raise OptionError(f"kind must be one of {', '.join(SPECS)}, not {kind!r}")
    findings = Findings()
    try:
        draft = _read_draft(source, findings)
        if kind == "uc" and draft.may_widen:
            draft = widened(draft, SPECS[kind])
        found = draft.spec.kind
        if kind not in (None, found):
            problem = f"this case is of kind {found}, not {kind}"
            draft.place.key("kind").refuse(problem, f"Run `clear {found} {draft.place.file or 'CASE'}`")
        builder = import_module(f"marketclear.readers.markets.{found}_case")
        case = builder.build_case(CaseRecords(draft, findings, first, hours))
    except CaseError as error:
        findings.include(error)
    findings.raise_faults()
    return case, tuple(findings.files)


def _read_draft(source: Source, findings: Findings) -> Draft:
    if isinstance(source, Mapping):
        draft = read_mapping(source, findings)
    elif isinstance(source, str | PathLike):
        draft = read_file(Path(source), findings)
    elif is_network(source):
        draft = read_network(source, findings)
    else:
        mend = 'Give a path, or a mapping such as {"demand": series, "units": frame} or {"extends": case}'
        Place().refuse(f"a {type(source).__name__} is not a case file", mend)
    drop_inactive(draft, findings)
    read_series_files(draft, findings)
    for book in findings.workbooks.values():
        if book.path == Path(draft.place.file):
            from marketclear.readers.sheets.workbook_case import warn_of_unused_sheets

            warn_of_unused_sheets(book, findings)
    return draft
