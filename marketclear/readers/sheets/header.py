"""Which column of a table holds which key. The others are tags, an index, or a fault."""

import re
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from fractions import Fraction

from marketclear.model.wording import first_few
from marketclear.readers.findings import Findings, Place, describe, plain_key
from marketclear.readers.keys.key import Key, ListSpec
from marketclear.readers.sheets.measures import factor_for, parse_measure
from marketclear.readers.sheets.numbers import unit_fault
from marketclear.readers.sheets.sheet import HeaderScore, Sheet, as_text
from marketclear.readers.sheets.titles import readings, spellings, split_title, squash

_TAG = re.compile(r"tags?\s*[.:]\s*(\S.*)", re.IGNORECASE | re.DOTALL)
_INDEX = re.compile(r"|unnamed\d+|index|level0|row|no|nr")
_MONEY_WORDS = re.compile(r"cost|price", re.IGNORECASE)
_ENERGY_COSTS = {"linear_cost", "cost_curve", "quadratic_cost"}


@dataclass
class Layout:
    keys: dict[str, int] = field(default_factory=dict)  # the index of each key's column
    factors: dict[str, Fraction] = field(default_factory=dict)  # from the unit of each column of numbers
    tags: dict[str, int] = field(default_factory=dict)


def key_counter(spec: ListSpec) -> HeaderScore:
    known = spellings(spec)

    def count_keys(row: list[str], below: list[str]) -> int:
        """Each key counts once, and its own name double, so that a row of names is not taken for titles."""
        ranks = {key: rank for title in row for key, rank in _meaning(title, known)[0].items()}
        return sum(1 if rank else 2 for rank in ranks.values())

    return count_keys


def _meaning(title: str, known: dict[str, dict[str, int]]) -> tuple[dict[str, int], str]:
    """The keys that a title can mean, and its unit."""
    if len(title) < 200 and re.search(r"[^\W\d]", title):
        for words, unit in readings(title):
            if keys := known.get(squash(words)):
                is_share = keys.keys() == {"ramp_up", "ramp_down"} and "%" in unit
                return {"ramp_fraction": 1} if is_share else keys, unit
    return {}, ""


def read_header(sheet: Sheet, spec: ListSpec, findings: Findings) -> Layout:
    known, layout = spellings(spec), Layout()
    meanings = [_meaning(title, known) for title in sheet.header]
    claims = sorted(
        (rank, index, key) for index, (keys, _) in enumerate(meanings) for key, rank in keys.items()
    )
    rejected = set()
    for rank, index, key in claims:
        title, unit = sheet.header[index], meanings[index][1]
        if key not in layout.keys:
            layout.keys[key] = index
            if spec.keys[key].is_numeric:
                layout.factors[key] = header_factor(sheet, index, unit, spec.keys[key], findings)
            elif unit and parse_measure(unit):
                findings.add(sheet.header_place(title), f"{key} takes no unit", "Leave the unit out")
        elif rank == 0 or title == sheet.header[first := layout.keys[key]]:
            findings.add(sheet.header_place(title), "repeated column", "Keep one of the two")
            rejected.add(index)
        elif key != "name" and meanings[first][0][key] and len(meanings[index][0]) == len(meanings[first][0]):
            problem = f"this column and {describe(sheet.header[first])} could both be {key}"
            findings.add(sheet.header_place(title), problem, f"Call the right one {key}")
            rejected.add(index)
    others = [i for i in range(len(sheet.header)) if i not in rejected and i not in layout.keys.values()]
    _place_others(sheet, spec, others, layout, findings)
    return layout


def header_factor(sheet: Sheet, index: int, unit: str, key: Key, findings: Findings) -> Fraction:
    """The factor of the unit in a column's title, or in the row of units below it."""
    place = sheet.header_place(sheet.header[index])
    unit = column_unit(sheet, index, unit, findings)
    if not unit:
        return Fraction(1)
    measure = parse_measure(unit)
    if measure is None or (factor := factor_for(measure, key)) is None:
        findings.add(place, *unit_fault(unit, key))
        return Fraction(1)
    findings.note_currency(measure.currency, place)
    return factor


def column_unit(sheet: Sheet, index: int, in_title: str, findings: Findings) -> str:
    below = sheet.units[index] if sheet.units else ""
    if in_title and below and parse_measure(in_title) != parse_measure(below):
        problem = f"the title says {in_title}, and the row below it {below}"
        findings.add(sheet.header_place(sheet.header[index]), problem, "Keep one of the two")
    return in_title or below


def _place_others(
    sheet: Sheet, spec: ListSpec, indices: list[int], layout: Layout, findings: Findings
) -> None:
    extra = []
    for index in indices:
        title, place = sheet.header[index], sheet.header_place(sheet.header[index])
        filled = [as_text(cell) for cell in sheet.columns[index] if cell is not None]
        leads = index < min(layout.keys.values(), default=0)
        if _INDEX.fullmatch(squash(title)) and leads and filled:
            if "name" in spec.keys and "name" not in layout.keys and not all(map(str.isdecimal, filled)):
                layout.keys["name"] = index
                continue
            if (
                not sheet.file
                or all(map(str.isdecimal, filled))
                or sheet.columns[index] == _names(sheet, layout)
            ):
                continue
        if not title:
            if filled:
                findings.add(place, f"column {index + 1} has values but no name", "Name it or remove it")
        elif tag := _TAG.fullmatch(title):
            layout.tags[tag[1]] = index
        elif plain_key(title) in layout.tags:
            findings.add(place, "repeated column", "Keep one of the two")
        elif not _refuse_near_miss(title, spec, layout, place, findings):
            layout.tags[plain_key(title)] = index
            extra.append(title)
    if extra:
        problem = f"kept as tags of {spec.name}, with no effect on the result: {first_few(extra, 30)}"
        findings.warn(sheet.header_place(), problem, f"To say that this is meant, write 'tag: {extra[0]}'")


def _names(sheet: Sheet, layout: Layout) -> list[object]:
    return sheet.columns[layout.keys["name"]] if "name" in layout.keys else []


def _refuse_near_miss(title: str, spec: ListSpec, layout: Layout, place: Place, findings: Findings) -> bool:
    """As a tag, a misspelt key would leave its default in force."""
    words, unit = split_title(title)
    written, tag = squash(words)[:60], f"If it is only a label, write 'tag: {title}'"
    known = spellings(spec)
    nearness = {
        key: max(_nearness(written, name, keys[key]) for name, keys in known.items() if key in keys)
        for key in spec.keys
        # Beside p_max, "Qmax" is another quantity, but no long word is so near a key by chance.
        if key not in layout.keys or (len(written) > 6 and _nearness(written, squash(key), 0) >= 0.9)
    }
    nearest = max(nearness, key=nearness.__getitem__, default="")
    measure = parse_measure(unit)
    is_money = _MONEY_WORDS.search(words) or (measure and measure.money)
    if nearest and nearness[nearest] >= 0.8:
        findings.add(place, "unknown key", f"Did you mean {nearest!r}? {tag}")
    elif is_money and "linear_cost" in spec.keys and not _ENERGY_COSTS & layout.keys.keys():
        findings.add(
            place, "unknown key, in a table with no cost of energy", f"Did you mean 'linear_cost'? {tag}"
        )
    else:
        return False
    return True


def _nearness(written: str, name: str, rank: int) -> float:
    """From 0 to 1. A slip of one letter is near in any key of four or more; a short alias is near nothing."""
    if rank and len(name) < 8:
        return 0.0
    if len(written) == len(name) >= 4:
        differing = sum(a != b for a, b in zip(written, name, strict=True))
        if differing == 1 or (differing == 2 and sorted(written) == sorted(name)):
            return 0.95
    ratio = SequenceMatcher(None, written, name).ratio()
    return ratio - 0.1 if rank else ratio
