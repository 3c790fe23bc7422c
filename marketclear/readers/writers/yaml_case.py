"""A case as readable YAML, one record a line, that loads to the same case."""

import re
from collections.abc import Iterable, Iterator
from math import isinf
from typing import Any

import numpy as np

from marketclear.model.case import Case
from marketclear.readers.keys.key import Holds, Key, ListSpec
from marketclear.readers.markets.network_keys import PRICE_OF_FRACTION
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.writers.network_values import is_all, list_columns, setting

_WIDTH = 110
_PLAIN_TEXT = re.compile(r"[^\W\d][\w.-]*( [\w.-]+)*|0|[1-9][0-9]{0,14}")
_RESERVED_WORDS = ("null", "true", "false", "yes", "no", "on", "off", "y", "n")


def case_to_yaml(case: Case, comments: Iterable[str] = ()) -> str:
    spec = SPECS[case.kind]
    lines = ["# " + "".join(c if c.isprintable() else " " for c in comment) for comment in comments]
    lines.append(f"kind: {case.kind}")
    horizon = "demand" if setting(case, "demand") is not None else "reserve"  # a list even if flat
    for name, key in spec.settings.items():
        value = setting(case, name)
        if isinstance(value, np.ndarray) and len(value) > 1 and (name == horizon or np.ptp(value)):
            lines += _wrapped(name, map(_number, value.tolist()))
        elif written := _value(value, key):
            lines.append(f"{name}: {written}")
    for listed in spec.lists.values():
        lines += _list(case, listed)
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _list(case: Case, spec: ListSpec) -> list[str]:
    columns = list_columns(case, spec)
    if is_all(case, spec):
        return [f"{spec.name}: all"]
    records = [
        _record(dict(zip(columns, row, strict=True)), spec) for row in zip(*columns.values(), strict=True)
    ]
    if not records:
        return []
    if spec.bare_names:
        return list(_wrapped(spec.name, records))
    return [f"{spec.name}:", *(f"  - {record}" for record in records)]


def _record(values: dict[str, Any], spec: ListSpec) -> str:
    written = {name: _value(value, spec.keys[name]) for name, value in values.items()}
    for fraction, price in PRICE_OF_FRACTION.items():
        if written.get(fraction) and not written[price]:
            written[price] = "0"
    entries = [f"{name}: {text}" for name, text in written.items() if text]
    return written["name"] if spec.bare_names and len(entries) == 1 else f"{{{', '.join(entries)}}}"


def _value(value: Any, key: Key) -> str:
    """Empty where the key can be left out."""
    if value is None:
        return ""
    if key.holds in (Holds.NAME, Holds.TEXT):
        return _text(value) if value else ""
    if key.holds is Holds.FLAG:
        return "true" if value else ""
    if key.holds is Holds.PAIRS:
        return _flow(_flow(map(_number, pair)) for pair in value) if value else ""
    if key.holds is Holds.NAMES:
        return _flow(map(_text, value))
    if key.holds is Holds.WEIGHTS:
        return "{" + ", ".join(f"{_text(name)}: {_number(weight)}" for name, weight in value.items()) + "}"
    if key.holds is Holds.SERIES and np.ndim(value) and not np.isnan(value).all():
        if np.any(value != value[0]):
            return _flow(map(_number, value.tolist()))
        value = value[0]
    return "" if np.isnan(value).all() or value == key.default else _number(value)


def _flow(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _wrapped(name: str, items: Iterable[str]) -> Iterator[str]:
    yield f"{name}: ["
    line = " "
    for item in items:
        if len(line) + len(item) + 2 > _WIDTH and line.strip():
            yield line
            line = " "
        line += f" {item},"
    yield line.removesuffix(",")
    yield "  ]"


def _number(value: float) -> str:
    """The shortest spelling that reads back exactly, in a form that every YAML tool takes for a number."""
    if isinf(value):
        return ".inf" if value > 0 else "-.inf"
    text = repr(float(value)).removesuffix(".0")
    return text.replace("e", ".0e") if "." not in text else text


def _text(text: str) -> str:
    if _PLAIN_TEXT.fullmatch(text) and text.lower() not in _RESERVED_WORDS:
        return text
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return '"' + "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in escaped) + '"'
