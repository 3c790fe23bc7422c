"""A case as readable YAML, one record a line, that loads to the same case."""

import re
from collections.abc import Iterable, Iterator
from math import isinf
from typing import Any

from marketclear.model.case import Case
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.writers.case_tree import case_tree

_WIDTH = 110
_PLAIN_TEXT = re.compile(r"[^\W\d][\w.-]*( [\w.-]+)*|0|[1-9][0-9]{0,14}")
_RESERVED_WORDS = ("null", "true", "false", "yes", "no", "on", "off", "y", "n")


def case_to_yaml(case: Case, comments: Iterable[str] = ()) -> str:
    lists = SPECS[case.kind].lists
    lines = ["# " + "".join(c if c.isprintable() else " " for c in comment) for comment in comments]
    for name, value in case_tree(case).items():
        if not isinstance(value, list):
            lines.append(f"{name}: {flow(value)}")
        elif name not in lists:
            lines += _wrapped(name, map(flow, value))
        elif lists[name].bare_names:
            lines += _wrapped(name, (flow(item["name"] if len(item) == 1 else item) for item in value))
        else:
            lines += [f"{name}:", *(f"  - {flow(record)}" for record in value)]
    return "".join(f"{line.rstrip()}\n" for line in lines)


def flow(value: Any) -> str:
    """A plain value on one line."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_text(key)}: {flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(flow, value))}]"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return _text(value) if isinstance(value, str) else _number(value)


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
