"""The title of a column: its words, its unit, and the key that it stands for."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from marketclear.readers.keys.key import ListSpec
from marketclear.readers.sheets.measures import FOREIGN, parse_measure

_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]")
_WORD = re.compile(r"[^\s_,;:]+")
_NO_UNIT = re.compile(r"[-\u2013\u2014]*|y/n|yes/no|true/false|0/1|1/0|text|flag|bool|name", re.IGNORECASE)
_MOST_WORDS = 12  # searched for a unit

# Other names that a key goes by. Letter case, spaces and punctuation are ignored.
_ALIASES = {
    "name": "unit name, generator name, gen name, plant name, unit, generator, gen, plant, power plant, "
    "station, resource, asset, participant, bidder, id, unit id, gen id, generator id, uid, gen uid, label",
    "p_max": "capacity, max, maximum, max power, max output, maximum power, maximum output, max capacity, "
    "maximum capacity, max generation, installed capacity, nameplate, nameplate capacity, rated power, "
    "p nom, eco max, quantity, volume, power max, output max",
    "p_min": "min, minimum, min power, min output, minimum power, minimum output, min generation, min gen, "
    "minimum generation, min load, minimum load, min stable level, min stable generation, min stable load, "
    "minimum stable level, minimum stable generation, eco min, power min, output min",
    "linear_cost": "marginal cost, variable cost, var cost, energy cost, incremental cost, srmc, mc, cost, "
    "offer price, offer, bid price, price",
    "price": "bid price, bid, willingness to pay",
    "no_load_cost": "no load",
    "startup_cost": "start cost, starting cost, startup",
    "shutdown_cost": "stop cost, shutdown",
    "min_up_hours": "min up, min up time, minimum up, minimum up time, min run time, minimum run time, "
    "min on time, minimum on time, min on, mut",
    "min_down_hours": "min down, min down time, minimum down, minimum down time, min off time, "
    "minimum off time, min off, mdt",
    "ramp_up": "ramp up rate, ramp up limit, ramp rate up, max ramp up, ramp, ramp rate, ramp limit",
    "ramp_down": "ramp down rate, ramp down limit, ramp rate down, max ramp down, ramp, ramp rate, "
    "ramp limit",
    "initial_power": "initial output",
    "bus": "node, bus id, bus name, bus number",
    "from": "from bus, bus from, from node, f bus, bus0",
    "to": "to bus, bus to, to node, t bus, bus1",
    "reactance": "x, br x",
    "resistance": "r, br r",
    "limit": "rating, capacity, rate a, thermal limit, thermal rating, flow limit, line limit, max flow, "
    "s nom",
    "emergency_limit": "emergency rating",
    "tap": "tap ratio",
    "demand": "load, pd, consumption",
    "active": "in service, enabled",
    "period_minutes": "period length",
}


class Title(NamedTuple):
    words: str
    unit: str = ""  # as written; it need not be one that we know


def squash(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


def is_unit(cell: str) -> bool:
    """Whether a cell could stand in a row of units."""
    if len(text := _unbracketed(cell)) > 40:
        return False
    is_foreign = bool(FOREIGN.search(text)) and not re.search(r"\d", text)
    return bool(_NO_UNIT.fullmatch(text) or parse_measure(text) or is_foreign)


def unit_in(cell: str) -> str:
    """The unit that a cell in a row of units gives."""
    text = _unbracketed(cell)
    return "" if _NO_UNIT.fullmatch(text) else text


def _unbracketed(cell: str) -> str:
    text = unicodedata.normalize("NFKC", cell).strip()
    return text[1:-1].strip() if _BRACKETS.fullmatch(text) else text


def split_title(title: str) -> Title:
    """Finds a unit in brackets or, if it is of power or money, among the words."""
    text = unicodedata.normalize("NFKC", title).strip()
    for bracket in reversed(list(_BRACKETS.finditer(text))):
        inner = (bracket[1] or bracket[2] or "").strip()
        words = f"{text[: bracket.start()]} {text[bracket.end() :]}".strip()
        if parse_measure(inner):
            return Title(words, inner)
        if FOREIGN.search(inner):
            rest, unit = _bare_unit(inner)
            is_plain = unit and not FOREIGN.search(rest)
            return Title(f"{words} {rest}".strip(), unit) if is_plain else Title(words, inner)
    return _bare_unit(text)


def _bare_unit(text: str) -> Title:
    words = list(_WORD.finditer(text))[-_MOST_WORDS:]
    for first, word in enumerate(words):
        if re.search(r"(^|\s)[\d.]+ $", text[: word.start()]) and word[0][-1] in "wW":
            continue  # "Wind 2 GW" is a name
        for last in reversed(words[first:]):
            unit = text[word.start() : last.end()]
            if _is_plainly_a_unit(unit) or (unit in ("%", "pu", "pct") and last is words[-1]):
                before = re.sub(r"(\bin)?[\s_,;:/]*$", "", text[: word.start()])
                return Title(f"{before} {text[last.end() :]}".strip(" _"), unit)
    # The unit may be joined on: "Load/GW", "load-kw", "LoadGW".
    joined = re.fullmatch(r"(.*?[^\W\d])(?:[/-]|(?<=[a-z])(?=[MGT]W|kW))([kmgtKMGT][wW]h?)", text)
    return Title(joined[1], joined[2]) if joined else Title(text)


def _is_plainly_a_unit(text: str) -> bool:
    """Not "W", "min" or "Kr", which are as often words."""
    measure = parse_measure(text)
    return bool(measure and re.search(r"[kmgt](w|va)|watt|[$€£]|usd|eur|gbp", text, re.IGNORECASE))


def readings(title: str) -> Iterator[Title]:
    """The ways to part the title of a key's column, the likeliest first."""
    text = unicodedata.normalize("NFKC", title).strip()
    if not _BRACKETS.search(text) and not FOREIGN.search(text):
        yield Title(text)
    yield split_title(text)
    if brackets := list(_BRACKETS.finditer(text)):
        units = [unit for bracket in brackets if (unit := unit_in(bracket[0]))]
        yield Title(_BRACKETS.sub(" ", text), " ".join(units))
    for gap in reversed(list(re.finditer(r"[\s_,/]+(in\s+)?", text))[-3:]):
        if is_unit(text[gap.end() :]):
            yield Title(text[: gap.start()], text[gap.end() :])


def aliases_of(key: str) -> list[str]:
    return [squash(alias) for alias in _ALIASES.get(key, "").split(",") if alias]


def spellings(spec: ListSpec) -> dict[str, dict[str, int]]:
    """By squashed spelling, the keys that it can mean, each with its rank; 0 is the key's own name."""
    singular = re.sub(r"(?<=bus)es$|s$", "", re.sub(r"ies$", "y", spec.name)).replace("_", "")
    own_names = [f"{singular}name", singular, f"{singular}id", *(["branch"] if spec.name == "lines" else [])]
    exact = {squash(key): {key: 0} for key in spec.keys}
    found: dict[str, dict[str, int]] = {}
    for key in spec.keys:
        names = [*(own_names if key == "name" else ()), *aliases_of(key)]
        names += [squash(key.rpartition("_")[0])] if key.endswith(("_hours", "_degrees", "_minutes")) else []
        names += [f"{name}s" for name in (squash(key), *names) if name.endswith("cost")]
        for rank, name in enumerate(names, 1):
            found.setdefault(name, {}).setdefault(key, rank)
    return found | exact
