"""JSON to lists and mappings. Lines are looked up, by a second and slower reading, only for a fault."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from marketclear.model.errors import CaseError
from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place


def parse_json(text: str, file: str, findings: Findings) -> tuple[Any, Place]:
    """The value in `text`, and the place from which its parts are found."""
    repeated: list[str] = []

    def build_mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            unseen = set(mapping)
            for key, _ in pairs:
                if key not in unseen:
                    repeated.append(key)
                unseen.discard(key)
        return mapping

    try:
        tree = json.loads(text, object_pairs_hook=build_mapping)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and text[error.pos :].strip() == "}":
            findings.warnings.append(
                f"{Path(file).name}:{error.lineno}: passed over a brace that closes nothing"
            )
            return parse_json(text[: error.pos], file, findings)
        problem = f"not valid JSON: {error.msg.lower().removesuffix(' at')} at column {error.colno}"
        Place.on_line(file, error.lineno).refuse(problem, "Check the brackets, commas and quotes")
    except RecursionError:
        Place.on_line(file, 1).refuse(limits.TOO_DEEP, "Flatten it")
    except ValueError:
        Place(file).refuse("a number has thousands of digits", "Shorten it")

    if repeated and not _report_repeats(text, file, findings):
        for key in repeated:
            findings.add(Place(file, label=key), "repeated key", "Keep one of the two")
    located = cache(lambda: _locate(text, file, Findings()))
    return tree, Place(file, lambda steps: located().find_line(steps))


def _report_repeats(text: str, file: str, findings: Findings) -> bool:
    known = len(findings.faults)
    _locate(text, file, findings)
    return len(findings.faults) > known


def _locate(text: str, file: str, findings: Findings) -> Place:
    """Read JSON as YAML, which it is but for tabs and surrogate escapes, to learn its lines."""
    from marketclear.readers.text.yaml_tree import parse_yaml

    try:
        return parse_yaml(re.sub(r"\t|\\u[dD][89a-fA-F]\w\w", " ", text), file, findings)[1]
    except CaseError:
        return Place(file)
