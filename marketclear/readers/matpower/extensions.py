"""What MATPOWER reads only on request: DC lines, interfaces, reserves and tables of outages."""

from collections import defaultdict
from typing import Any

import numpy as np

from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.foreign import Notes
from marketclear.readers.keys.draft import Draft
from marketclear.readers.keys.records import Records
from marketclear.readers.keys.table import Table, empty_table, known_entries
from marketclear.readers.matpower.case import read_fields
from marketclear.readers.matpower.columns import Columns, names, ratings, table_of
from marketclear.readers.matpower.dc_lines import add_dc_lines
from marketclear.readers.matpower.extension_keys import MATPOWER_EXTENSIONS
from marketclear.readers.matpower.fields import Fields, Rows
from marketclear.readers.matpower.matlab.arithmetic import INDEX_FUNCTIONS
from marketclear.readers.matpower.reserves import NEEDED, add_reserves
from marketclear.readers.text.decoding import read_text
from marketclear.readers.text.packing import format_of

_FIELDS = {"dcline": ("dcline", "dclinecost"), "if": ("if",), "reserves": ("reserves",)}  # by switch
_MAP_COLUMNS, _LIMIT_COLUMNS = {"id": 0, "branch": 1}, {"id": 0, "lower": 1, "upper": 2}
_CODES = INDEX_FUNCTIONS["idx_ct"] | INDEX_FUNCTIONS["idx_brch"] | INDEX_FUNCTIONS["idx_gen"]


def read_with_extensions(extends: Any, asked: Any, place: Place, findings: Findings) -> Draft:
    """The file that a case at `place` extends, with what its key `matpower` asks for."""
    here = place.key("matpower")
    if not isinstance(asked, dict):
        here.refuse(f"expected keys, found {describe(asked)}", "Write {dcline: true, if: true}")
    settings = empty_table(MATPOWER_EXTENSIONS, here, size=1)
    settings.edit(0, known_entries(asked, MATPOWER_EXTENSIONS, here, findings), here)
    options = Records(settings, findings)
    switched_on = [switch for switch in _FIELDS if options.flags(switch)[0]]

    fields = _open(extends, place.key("extends"), findings)
    draft = read_fields(fields, findings, [name for switch in switched_on for name in _FIELDS[switch]])
    branch, lines = fields.rows("branch", 11), draft.lists["lines"]
    in_service = set(lines.columns["name"])
    closed = np.array([f"branch{number}" in in_service for number in branch.numbers], dtype=bool)
    for switch, needed in (("dcline", ["dcline"]), ("if", ["if.map", "if.lims"]), ("reserves", NEEDED)):
        if switch in switched_on and (missing := [name for name in needed if not fields.has(name)]):
            here.key(switch).refuse(f"the file has no {fields.place(missing[0]).label}", "Leave the key out")
    if "reserves" in switched_on:
        add_reserves(draft, fields)
    if "dcline" in switched_on:
        add_dc_lines(draft, fields, findings)
    if "if" in switched_on:
        draft.lists["interfaces"] = _interfaces(fields, closed.tolist(), findings)
    if outages := options.texts("outages")[0]:
        table = _open(outages, here.key("outages"), findings, matrix="chgtab")
        draft.lists["contingencies"] = _contingencies(table, closed.tolist(), findings)
    if (rating := options.choice("emergency_limit")) != "RATE_A":
        lines.columns["emergency_limit"] = ratings(branch[rating][closed])
    return draft


def _open(name: Any, place: Place, findings: Findings, matrix: str = "") -> Fields:
    is_name = isinstance(name, str) and name.strip() and "\0" not in name
    path = place.beside(name if is_name else "")
    if not is_name or format_of(path, text := read_text(path, findings, place)) != ".m":
        place.refuse(f"the key `matpower` needs a MATPOWER file here, not {describe(name)}", "Name a .m file")
    fields = Fields(text, str(path), matrix)
    if matrix and not fields.has(matrix):
        place.refuse(f"{path.name} holds no change table", "Name a file that returns chgtab")
    return fields


def _require_branches(rows: Rows, column: str, numbers: Any, count: int, findings: Findings) -> None:
    known = np.isin(numbers, np.arange(1, count + 1))
    rows.require(known, column, "is not a row of the branch matrix", f"Give 1 to {count}", findings)
    findings.raise_faults()


def _interfaces(fields: Fields, closed: list[bool], findings: Findings) -> Table:
    """One without limits is no constraint, and a branch out of service carries nothing."""
    members, bounds = fields.rows("if.map", 2, _MAP_COLUMNS), fields.rows("if.lims", 3, _LIMIT_COLUMNS)
    is_mapped = np.isin(bounds["id"], members["id"]) & np.isfinite(bounds["id"])
    bounds.require(is_mapped, "id", f"has no branch in {members.name}", "Add its branches", findings)
    _require_branches(members, "branch", np.abs(members["branch"]), len(closed), findings)
    weights: defaultdict[float, defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))
    for interface, signed in zip(members["id"].tolist(), members["branch"].astype(int).tolist(), strict=True):
        if closed[abs(signed) - 1]:
            weights[interface][f"branch{abs(signed)}"] += np.sign(signed).item()
    has_lines = np.isin(bounds["id"], list(weights))
    is_possible = has_lines | ((bounds["lower"] <= 0) & (bounds["upper"] >= 0))
    bounds.require(
        is_possible, "id", "must carry a flow, but has no branch in service", "Remove it", findings
    )
    bounds = bounds.where(has_lines)
    columns: Columns = {
        "name": ("id", names(bounds["id"], "if")),
        "lines": ("id", [dict(weights[interface]) for interface in bounds["id"].tolist()]),
        "min": ("lower", bounds["lower"].tolist()),
        "max": ("upper", bounds["upper"].tolist()),
    }
    return table_of("interfaces", bounds, columns)


def _contingencies(fields: Fields, closed: list[bool], findings: Findings) -> Table:
    """The rows of one label are one outage. Their probability plays no part: each must be ridden out."""
    changes = fields.rows("chgtab", 7)
    switches_off = np.isin(changes["CT_CHGTYPE"], (_CODES["CT_REP"], _CODES["CT_REL"])) & (
        changes["CT_NEWVAL"] == 0
    )
    of_branch, of_generator = (
        switches_off & (changes["CT_TABLE"] == _CODES[table]) & (changes["CT_COL"] == _CODES[status])
        for table, status in (("CT_TBRCH", "BR_STATUS"), ("CT_TGEN", "GEN_STATUS"))
    )
    labels, mend = changes["CT_LABEL"], "Keep only the rows that set BR_STATUS to 0"
    changes.require(
        np.isfinite(labels) & (labels == np.floor(labels)),
        "CT_LABEL",
        "is no label",
        "Give a whole number",
        findings,
    )
    for row in np.flatnonzero(~of_branch & ~of_generator)[:1]:
        findings.add(changes.place(row, ":"), "this change is not an outage, and cannot be modelled", mend)
    lost = changes.where(of_branch & ~np.isin(labels, labels[of_generator]))
    _require_branches(lost, "CT_ROW", lost["CT_ROW"], len(closed), findings)

    notes = Notes(fields.file)
    for label in names(labels[of_generator], "label "):
        notes.add(label, "left out, since no schedule rides out the loss of a generator without redispatch")
    notes.report(findings)
    lost = lost.where(np.array(closed, dtype=bool)[lost["CT_ROW"].astype(int) - 1])
    lines: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for name, line in zip(names(lost["CT_LABEL"], "outage"), names(lost["CT_ROW"], "branch"), strict=True):
        lines[name][line] = None
    first = lost.where(np.isin(np.arange(len(lost)), np.unique(lost["CT_LABEL"], return_index=True)[1]))
    columns: Columns = {
        "name": ("CT_LABEL", list(lines)),
        "lines": ("CT_ROW", [list(each) for each in lines.values()]),
    }
    return table_of("contingencies", first, columns)
