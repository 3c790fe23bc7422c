"""A file of any format to a draft, through its chain of `extends`."""

import os
import sys
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from marketclear.model.case import Case
from marketclear.model.errors import CaseError
from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place, describe, plain_key
from marketclear.readers.keys.column import Frame
from marketclear.readers.keys.draft import Draft, empty_draft, widened
from marketclear.readers.keys.key import CaseSpec, ListSpec
from marketclear.readers.keys.override import apply_override
from marketclear.readers.keys.table import Table, empty_table, known_entries, tabulate
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.pypsa.recognition import holds_network, is_network
from marketclear.readers.rts_gmlc.recognition import find_source
from marketclear.readers.sheets.sources import is_workbook
from marketclear.readers.text.decoding import read_text
from marketclear.readers.text.packing import format_of

_DIRECTIVES = ("kind", "extends", "matpower", "override")
Chain = tuple[Path, ...]  # the files that extend the one being read


def read_file(path: Path, findings: Findings, chain: Chain = (), named_at: Place | None = None) -> Draft:
    """Each format's parser is imported only when a file needs it."""
    if holds_network(path):
        return read_network(path, findings, named_at)
    if source := find_source(path):
        from marketclear.readers.rts_gmlc.case import read_rts_gmlc

        return read_rts_gmlc(source, findings)
    if is_workbook(path):
        from marketclear.readers.sheets.workbook_case import read_workbook_tree

        return _read_tree(*read_workbook_tree(path, findings, named_at), findings, (*chain, path))
    text, file = read_text(path, findings, named_at), str(path)
    if not text or text.isspace():
        Place.on_line(file, 1).refuse(
            "the file is empty", "Start from a case that `clear examples DIR` writes"
        )
    suffix = format_of(path, text)
    if suffix == ".m":
        from marketclear.readers.matpower.case import read_matpower

        return read_matpower(text, file, findings)
    if suffix == ".json":
        from marketclear.readers.text.json_tree import parse_json

        tree, place = parse_json(text, file, findings)
    else:
        from marketclear.readers.text.yaml_tree import parse_yaml

        tree, place = parse_yaml(text, file, findings)
    return _read_tree(tree, place, findings, (*chain, path))


def read_network(source: Any, findings: Findings, named_at: Place | None = None) -> Draft:
    from marketclear.readers.pypsa.case import read_pypsa

    return read_pypsa(source, findings, named_at)


def read_mapping(mapping: Mapping[str, Any], findings: Findings) -> Draft:
    """A case given in Python. Files that it names are relative to the working directory."""
    return _read_tree(_plain_tree(mapping, 0), Place(), findings, ())


def _plain_tree(value: Any, depth: int) -> Any:
    """Tuples, arrays, paths and other mappings as the lists, text and dicts that a file would give."""
    if value is None or type(value) in (str, float, int, bool):
        return value
    if depth >= limits.NESTING:
        Place().refuse(limits.TOO_DEEP, "Flatten it")
    if isinstance(value, Mapping):
        return {str(key): _plain_tree(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain_tree(item, depth + 1) for item in value]
    if isinstance(value, Case):
        return value
    if (pandas := sys.modules.get("pandas")) and isinstance(value, pandas.DataFrame | pandas.Series):
        return Frame(value, partial(_plain_tree, depth=depth + 1))
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[s]"))
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return _plain_tree(value.tolist(), depth + 1) if hasattr(value, "tolist") else value


def _read_tree(tree: Any, place: Place, findings: Findings, chain: Chain) -> Draft:
    if not isinstance(tree, dict):
        mend = "A case is YAML or JSON with keys such as `kind`, a pglib-uc .json or a MATPOWER .m file"
        place.refuse(f"expected the keys of a case, found {describe(tree)}", mend)
    written = {plain_key(key): value for key, value in tree.items()}
    if "thermal_generators" in written:
        from marketclear.readers.pglib_uc.case import read_pglib_uc

        return read_pglib_uc(tree, place, findings)
    if "Parameters" in tree and tree.keys() & {"Buses", "Generators"}:
        from marketclear.readers.ucjl.case import read_ucjl

        return read_ucjl(tree, place, findings)
    if "elements" in tree and "system" in tree:
        from marketclear.readers.egret.case import read_egret

        return read_egret(tree, place, findings)

    base = None
    if written.get("matpower") is not None:
        from marketclear.readers.matpower.extensions import read_with_extensions

        base = read_with_extensions(written.get("extends"), written["matpower"], place, findings)
    elif "extends" in written:
        base = _read_base(written["extends"], place.key("extends"), findings, chain)
    spec = _choose_spec(written, base, place)
    draft = widened(base, spec) if base else empty_draft(spec, place)
    draft.place = place
    entries = known_entries(tree, (*_DIRECTIVES, *spec.settings, *spec.lists), place, findings)
    draft.settings.edit(0, {key: entries[key] for key in spec.settings if key in entries}, place)
    for name, listed in spec.lists.items():
        if name in entries:
            draft.lists[name] = _read_list(entries[name], listed, place.key(name), findings)
    if entries.get("override") is not None:
        apply_override(draft, entries["override"], place.key("override"), findings)
    return draft


def _read_base(name: Any, place: Place, findings: Findings, chain: Chain) -> Draft:
    if isinstance(name, Case):
        from marketclear.readers.writers.case_tree import case_tree

        findings.warnings += name.warnings
        return _read_tree(case_tree(name), Place(label="extends"), findings, chain)
    if is_network(name):
        return read_network(name, findings)
    if not isinstance(name, str) or not name.strip() or "\0" in name:
        place.refuse(f"expected the name of a file, found {describe(name)}", "Name one case file")
    path = place.beside(name)
    if os.path.realpath(path) in map(os.path.realpath, chain):
        loop = " -> ".join(file.name for file in (*chain, path))
        place.refuse(f"the cases extend each other in a loop: {loop}", "Let one of them stand alone")
    if len(chain) > limits.EXTENDS_DEPTH:
        place.refuse(f"the chain is beyond the limit of {limits.EXTENDS_DEPTH} files", "Merge some of them")
    return read_file(path, findings, chain, place)


def _choose_spec(written: dict[str, Any], base: Draft | None, place: Place) -> CaseSpec:
    """The stated kind, else the inherited one, else the narrowest that has all the lists of the case."""
    kind, place, kinds = written.get("kind"), place.key("kind"), f"Set it to one of: {', '.join(SPECS)}"
    if kind is None:
        if base:
            return base.spec
        lists = {name for spec in SPECS.values() for name in spec.lists if name in written}
        fitting = [spec for spec in SPECS.values() if lists and lists <= spec.lists.keys()]
        if not fitting:
            place.refuse("is missing", kinds)
        return min(fitting, key=lambda spec: len(spec.lists))
    spec = SPECS.get(plain_key(kind)) if isinstance(kind, str) else None
    if spec is None:
        place.refuse(f"{describe(kind)} is not a kind of case", kinds)
    if base and not base.spec.lists.keys() <= spec.lists.keys():
        problem = f"is {spec.kind}, but the case it extends is of kind {base.spec.kind}"
        place.refuse(problem, "Leave `kind` out, or extend another case")
    return spec


def _read_list(value: Any, spec: ListSpec, place: Place, findings: Findings) -> Table:
    try:
        if isinstance(value, Frame) and value.is_series:
            value = value.plain_cell(value.data.tolist())
        if value is None or value == []:
            return empty_table(spec.keys, place)
        if spec.takes_all and isinstance(value, str) and plain_key(value) == "all":
            return replace(empty_table(spec.keys, place), is_all=True)
        if isinstance(value, list):
            return tabulate(value, spec, place, findings)
        if isinstance(value, str | Frame) or (isinstance(value, dict) and "file" in map(plain_key, value)):
            from marketclear.readers.sheets.records import read_records

            return read_records(value, spec, place, findings)
        mend = "Start each record with a dash, or name a CSV file or a workbook"
        place.refuse(f"expected a list of records, found {describe(value)}", mend)
    except CaseError as error:
        findings.include(error)
        return empty_table(spec.keys, place, unreadable=True)
