"""What a key of a case may hold. Its pydantic schema serves both validation and the JSON Schema."""

import re
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from math import inf

from pydantic_core import SchemaValidator, core_schema

from marketclear.readers import limits

_UNIT_IN_MEANING = re.compile(
    r"(?:, | in |^)(\$/MW per hour|\$/MW\^2 h|\$/MWh|\$/h|\$|MW/h|MWh|MW|MVA|h|[Pp]er unit)(?=$|[;,.: ])"
)
_UNIT_BY_ENDING = {
    "ramp_fraction": "1/h",
    **dict.fromkeys(("fraction", "efficiency", "scale", "loss", "tap"), "share"),
    "hours": "h",
    "minutes": "min",
    "degrees": "degrees",
}


class Holds(Enum):
    NAME = "a name"
    NAMES = "a list of names"
    WEIGHTS = "a mapping of names to numbers"
    TEXT = "text"
    FLAG = "true or false"
    NUMBER = "a number"
    SERIES = "a number, or a list with one for each period"
    PAIRS = "a list of pairs of numbers"
    TAGS = "a mapping of tags"


@dataclass(frozen=True)
class Key:
    name: str
    holds: Holds
    meaning: str
    required: bool = False
    default: float | None = None
    least: float = -limits.MAGNITUDE
    most: float = limits.MAGNITUDE
    choices: tuple[str, ...] = ()
    replaces: tuple[str, ...] = ()  # inherited keys that give way when `extends` or `override` sets this one
    gaps: bool = False  # whether a period of the series may be empty, which is read as NaN
    by_period: bool = False  # whether a list of pairs may be given for each period

    @cached_property
    def unit(self) -> str:
        """What a number is measured in, as the name ends or the meaning says: "Largest output, MW"."""
        if not self.is_numeric:
            return ""
        named = next((unit for end, unit in _UNIT_BY_ENDING.items() if self.name.endswith(end)), "")
        stated = _UNIT_IN_MEANING.search(self.meaning)
        return named or (stated[1].replace("Per", "per") if stated else "")

    @property
    def is_numeric(self) -> bool:
        return self.holds in (Holds.NUMBER, Holds.SERIES)

    def scalar_schema(self) -> core_schema.CoreSchema:
        """The schema of the value, or of each number in it."""
        if self.holds is Holds.FLAG:
            return core_schema.bool_schema()
        if self.holds in (Holds.NAME, Holds.TEXT):
            shortest = 1 if self.holds is Holds.NAME else None
            return core_schema.str_schema(
                strip_whitespace=True, coerce_numbers_to_str=True, min_length=shortest
            )
        return core_schema.float_schema(ge=self.least, le=self.most)

    @cached_property
    def validator(self) -> SchemaValidator:
        """Validates a whole column in one call. None stands for an absent value."""
        return SchemaValidator(core_schema.list_schema(core_schema.nullable_schema(self.scalar_schema())))


@dataclass(frozen=True)
class ListSpec:
    """A list of records, such as `units`."""

    name: str
    meaning: str
    keys: dict[str, Key]
    required: bool = False
    most: int = limits.RECORDS
    bare_names: bool = False  # whether a name alone may stand for a record
    takes_all: bool = False  # whether the word `all` may stand for the list
    unless: tuple[str, ...] = ()  # lists, any of which does instead of one that is required


@dataclass(frozen=True)
class CaseSpec:
    kind: str
    settings: dict[str, Key]
    lists: dict[str, ListSpec]


def by_name(*keys: Key) -> dict[str, Key]:
    return {key.name: key for key in keys}


def upper_limit(name: str, meaning: str, holds: Holds = Holds.NUMBER) -> Key:
    """A limit that is not negative, and absent by default."""
    return Key(name, holds, meaning, default=inf, least=0, most=inf)
