"""The JSON Schema of the case format, for completion and checks in editors."""

from math import isinf
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from marketclear.readers import limits
from marketclear.readers.keys.key import CaseSpec, Holds, Key, ListSpec
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.matpower.extension_keys import MATPOWER_EXTENSIONS

Schema = dict[str, Any]

_LABEL = {
    "type": ["string", "number", "boolean"]
}  # an editor takes the names 7 and NO for a number and a flag
_CSV_FILE = {"type": "string", "description": "A CSV file or a workbook, relative to this file"}
_CSV_COLUMN = {
    "type": "object",
    "properties": {"file": _CSV_FILE, "sheet": _LABEL, "column": _LABEL},
    "required": ["file"],
    "additionalProperties": False,
}


def case_schema() -> Schema:
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "marketclear case",
        "type": "object",
        "anyOf": [_market(spec) for spec in SPECS.values()],
    }


def _closed(properties: Schema, **further: Any) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False, **further}


def _market(spec: CaseSpec) -> Schema:
    edits = {
        name: {"type": "object", "additionalProperties": _edit(listed)} for name, listed in spec.lists.items()
    }
    properties = {
        "kind": {"const": spec.kind, "description": "The market; inherited under `extends`"},
        "extends": {"type": "string", "description": "A case of any format, relative to this file"},
        "override": _closed(edits, description='Edits of records by name, or of all by "*"'),
        **{name: _value(key) for name, key in spec.settings.items()},
        **{name: _list(listed) for name, listed in spec.lists.items()},
    }
    if "lines" in spec.lists:
        properties["matpower"] = _closed(
            {name: _value(key) for name, key in MATPOWER_EXTENSIONS.items()},
            description="Further data to read with the MATPOWER file that `extends` names",
        )
    needed = [name for name, listed in spec.lists.items() if listed.required]
    instead = [other for name in needed for other in spec.lists[name].unless]
    enough = [needed, *([name] for name in (*instead, "extends"))]
    return _closed(properties, title=spec.kind, anyOf=[{"required": names} for names in enough])


def _list(spec: ListSpec) -> Schema:
    required = [name for name, key in spec.keys.items() if key.required]
    record = _closed({name: _value(key) for name, key in spec.keys.items()}, required=required)
    items = {"anyOf": [record, _LABEL]} if spec.bare_names else record
    word = [{"const": "all"}] if spec.takes_all else []
    forms = [{"type": "array", "items": items}, *word, _CSV_FILE, _CSV_COLUMN]
    return {"description": spec.meaning, "anyOf": forms}


def _edit(spec: ListSpec) -> Schema:
    """In an edit, null restores the default."""
    return _closed({name: {"anyOf": [_value(key), {"type": "null"}]} for name, key in spec.keys.items()})


def _value(key: Key) -> Schema:
    schema = _scalar(key)
    if key.holds is Holds.SERIES:
        item = {"anyOf": [schema, {"type": "null"}]} if key.gaps else schema
        schema = {"anyOf": [schema, {"type": "array", "items": item, "minItems": 1}, _CSV_FILE, _CSV_COLUMN]}
    elif key.holds is Holds.PAIRS:
        schema = {"type": "array", "items": {"type": "array", "items": schema, "minItems": 2, "maxItems": 2}}
        if key.by_period:
            schema = {"anyOf": [schema, {"type": "array", "items": schema}]}
    elif key.holds in (Holds.NAMES, Holds.WEIGHTS):
        weights = [{"type": "object", "additionalProperties": schema}] if key.holds is Holds.WEIGHTS else []
        schema = {"anyOf": [*weights, {"type": "array", "items": _LABEL, "minItems": 1}, _LABEL]}
    default = {} if key.default is None or isinf(key.default) else {"default": key.default}
    return {"description": key.meaning, **schema, **default}


def _scalar(key: Key) -> Schema:
    if key.holds is Holds.TAGS:
        return {"type": "object", "additionalProperties": _LABEL}
    if key.choices:
        return {"enum": list(key.choices)}
    if key.holds in (Holds.NAME, Holds.TEXT):
        return _LABEL
    schema = GenerateJsonSchema().generate(key.scalar_schema())
    if key.holds is Holds.FLAG:
        return {"anyOf": [schema, {"enum": [0, 1]}]}
    # JSON has no infinity, and a bound of 1e15 would only clutter an editor's hints.
    return {word: value for word, value in schema.items() if word == "type" or abs(value) < limits.MAGNITUDE}
