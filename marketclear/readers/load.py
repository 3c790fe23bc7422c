"""The way in for every case: a file or a mapping goes in, a validated case comes out."""

from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from marketclear.model.case import Case
from marketclear.model.errors import CaseError, OptionError
from marketclear.readers.document import read_file, read_mapping
from marketclear.readers.findings import Findings
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.horizon import read_series_files
from marketclear.readers.keys.labels import drop_inactive
from marketclear.readers.markets.common import CaseRecords
from marketclear.readers.markets.specs import SPECS

Source = str | PathLike[str] | Mapping[str, Any]


def load_case(source: Source, kind: str | None = None) -> Case:
    """Read a YAML, JSON, pglib-uc or MATPOWER file, or a mapping with the keys of a YAML case.

    With `kind`, a case of another kind is refused. Raises CaseError, which lists every fault found.
    """
    return load_with_files(source, kind)[0]


def load_with_files(source: Source, kind: str | None = None) -> tuple[Case, tuple[Path, ...]]:
    """The case, and the files that it was read from, itself first."""
    if kind is not None and kind not in SPECS:
        raise OptionError(f"kind must be one of {', '.join(SPECS)}, not {kind!r}")
    findings = Findings()
    try:
        draft = _read_draft(source, findings)
        found = draft.spec.kind
        if kind not in (None, found):
            problem = f"this case is of kind {found}, not {kind}"
            draft.place.key("kind").refuse(problem, f"Run `clear {found} {draft.place.file or 'CASE'}`")
        builder = import_module(f"marketclear.readers.markets.{found}_case")
        case = builder.build_case(CaseRecords(draft, findings))
    except CaseError as error:
        findings.include(error)
    findings.raise_faults()
    return case, tuple(findings.files)


def _read_draft(source: Source, findings: Findings) -> Draft:
    if isinstance(source, Mapping):
        draft = read_mapping(source, findings)
    else:
        draft = read_file(Path(source), findings)
    drop_inactive(draft, findings)
    read_series_files(draft, findings)
    return draft
