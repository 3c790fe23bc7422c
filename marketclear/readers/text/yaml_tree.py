"""YAML to lists and mappings that know their lines.

Every scalar stays text, and its key decides later what it means. So `NO`, `007` and `1.10` are safe as
names, and `1e-9` is a number where a number is wanted.
"""

import re
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any, NoReturn

import yaml

from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place, Steps, describe, plain_key, shorten

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_NUMBER_WITH_COMMA = re.compile(r"[-+]?[\d.]+,[\d.]+")
_TAGS = {None, "!", *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "seq", "map"))}


class _List(list[Any]):
    __slots__ = ("lines",)
    lines: list[int]


class _Mapping(dict[str, Any]):
    __slots__ = ("lines",)
    lines: dict[str, int]


@dataclass(frozen=True)
class _Anchored:
    value: Any
    size: int  # values within it, with its own aliases expanded


def parse_yaml(text: str, file: str, findings: Findings) -> tuple[Any, Place]:
    """The one document in `text`, and the place from which its values are found."""
    try:
        tree = _Builder(text, file, findings).document()
    except yaml.MarkedYAMLError as error:
        _refuse_syntax(error, text, file)
    except yaml.reader.ReaderError as error:
        character = chr(error.character) if isinstance(error.character, int) else error.character
        line = text.count("\n", 0, max(text.find(character), 0)) + 1
        Place.on_line(file, line).refuse(f"the control character {character!r} is not allowed", "Remove it")
    return tree, Place(file, partial(_find_line, tree))


def _refuse_syntax(error: yaml.MarkedYAMLError, text: str, file: str) -> NoReturn:
    lines = text.rstrip("\n").split("\n")
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
    problem = f"not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line + 1 < line:
        problem += f", {error.context} that starts on line {error.context_mark.line + 1}"
    if "nesting depth" in problem:  # some versions of libyaml look ahead and stop first
        problem, mend = limits.TOO_DEEP, "Flatten it"
    elif lines[line - 1].lstrip(" ").startswith("\t"):
        mend = "Indent with spaces, not tabs"
    elif "\N{NO-BREAK SPACE}" in "".join(lines[max(line - 2, 0) : line]):
        mend = "Replace the no-break spaces on this line or the one above by ordinary ones"
    elif "alias" in (error.context or ""):
        mend = 'Put a star in quotes: "*"'
    else:
        mend = "Check the indentation, brackets, commas and quotes"
    Place.on_line(file, line).refuse(problem, mend)


def _find_line(node: Any, steps: Steps) -> int:
    """The line of the value at `steps`, or of the nearest one above it that exists."""
    line = min(node.lines.values(), default=1) if isinstance(node, _Mapping) else 1
    for step in steps:
        if isinstance(node, _Mapping):
            key = step if step in node else next((key for key in node if plain_key(key) == step), None)
            if not isinstance(key, str):
                break
            line, node = node.lines[key], node[key]
        elif isinstance(node, _List) and isinstance(step, int) and step < len(node):
            line, node = node.lines[step], node[step]
        else:
            break
    return line


class _Builder:
    """Builds from parser events, so that limits are met before any work is done for them."""

    def __init__(self, text: str, file: str, findings: Findings) -> None:
        self._next_event = _Loader(text).get_event
        self._file = file
        self._findings = findings
        self._anchors: dict[str, _Anchored] = {}
        self._written = 0
        self._aliased = 0

    def document(self) -> Any:
        tree = None
        while not isinstance(event := self._next_event(), yaml.StreamEndEvent):
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 0)) is not None:
                if tree is not None:
                    self._place(event).refuse("a second YAML document starts here", "Keep one case in a file")
                tree = value
        return tree

    def _place(self, event: Any, label: str = "") -> Place:
        return Place.on_line(self._file, event.start_mark.line + 1, label)

    def _value(self, event: Any, depth: int) -> Any:
        event_type = type(event)
        if event_type is yaml.AliasEvent:
            return self._alias(event)
        if event.tag not in _TAGS:
            self._place(event).refuse(f"the tag {event.tag!r} is not supported", "Write a plain value")
        size_before = self._written + self._aliased
        self._written += 1
        value: Any
        if event_type is yaml.ScalarEvent:
            value = None if event.value in _NULLS and event.implicit[0] else event.value
        elif depth >= limits.NESTING:
            self._place(event).refuse(limits.TOO_DEEP, "Flatten it")
        else:
            value = (
                self._list(depth + 1) if event_type is yaml.SequenceStartEvent else self._mapping(depth + 1)
            )
        if event.anchor:
            self._anchors[event.anchor] = _Anchored(value, self._written + self._aliased - size_before)
        return value

    def _alias(self, event: Any) -> Any:
        anchored = self._anchors.get(event.anchor)
        if anchored is None:
            mend = f"Define &{event.anchor} above, and outside the value that uses it"
            self._place(event).refuse(f"the alias *{event.anchor} has no anchor", mend)
        self._aliased += anchored.size
        if self._aliased > limits.ALIASED_VALUES:
            problem = f"aliases expand beyond the limit of {limits.ALIASED_VALUES:,} values"
            self._place(event).refuse(problem, "Use fewer aliases within aliases")
        return anchored.value

    def _list(self, depth: int) -> _List:
        items = _List()
        items.lines = []
        scalars = []
        while type(event := self._next_event()) is not yaml.SequenceEndEvent:
            if type(event) is yaml.ScalarEvent:
                scalars.append(event)
            items.lines.append(event.start_mark.line + 1)
            items.append(self._value(event, depth))
        self._warn_of_split_number(scalars)
        return items

    def _warn_of_split_number(self, scalars: list[Any]) -> None:
        """`[900, 1,200]` has three values. A list that spaces only some of its commas hardly means that."""
        neighbours = [pair for pair in pairwise(scalars) if pair[0].end_mark.line == pair[1].start_mark.line]
        joined = [pair for pair in neighbours if pair[0].end_mark.column + 1 == pair[1].start_mark.column]
        if len(joined) == len(neighbours):
            return
        for left, right in joined:
            if _NUMBER_WITH_COMMA.fullmatch(written := f"{left.value},{right.value}"):
                self._findings.warnings.append(
                    f"{self._file}:{left.start_mark.line + 1}: {shorten(written)} was read as two values. "
                    "If it is one number, write it with a decimal point and no thousands separator"
                )
                return

    def _mapping(self, depth: int) -> _Mapping:
        mapping = _Mapping()
        mapping.lines = {}
        while type(event := self._next_event()) is not yaml.MappingEndEvent:
            key = self._value(event, depth)
            if not isinstance(key, str):
                self._place(event).refuse(f"{describe(key)} cannot be a key", "Write key: value")
            value = self._value(self._next_event(), depth)
            if key in mapping:
                problem = f"repeated key, first given on line {mapping.lines[key]}"
                self._findings.add(self._place(event, key), problem, "Keep one of the two")
            else:
                mapping[key] = value
                mapping.lines[key] = event.start_mark.line + 1
        if "<<" in mapping:
            self._merge(mapping)
        return mapping

    def _merge(self, mapping: _Mapping) -> None:
        """Apply a merge key: the mapping's own keys win, then those merged first."""
        merged, line = mapping.pop("<<"), mapping.lines.pop("<<")
        present = set(map(plain_key, mapping))
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, _Mapping):
                Place.on_line(self._file, line, "<<").refuse(
                    f"cannot merge {describe(other)}", "Merge a mapping"
                )
            for key, value in other.items():
                if plain_key(key) not in present:
                    mapping[key], mapping.lines[key] = value, other.lines[key]
            present.update(map(plain_key, other))
