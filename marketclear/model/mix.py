"""The mix of schedules that bounds the dual of a unit commitment from above, and its file.

Each party takes shares of some of its own schedules, and together they meet every balance and limit. No
dual value can pass the cost of such a mix, so prices whose value equals it are optimal.
"""

import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats

MIX_FILE = "dual_mix.json"
MIX_OPENING = b'{"marketclear_mix": 1,'  # by which a later run knows the file for its own
_DECIMALS = 9


class MixedSchedule(NamedTuple):
    """MW by period that a party decides to deliver, beyond any fixed demand or contract. Absent is zero."""

    type: str  # of a party; or `surplus`, named after its bus; or `line`, for one that closes a loop of ties
    name: str
    share: float
    on: Flags | None  # of a unit
    power: dict[str, Floats]  # by bus
    reserve: Floats | None
    awards: dict[str, Floats]  # by product


def mix_as_json(mix: Sequence[MixedSchedule]) -> bytes:
    """A schedule to a line."""

    def series(values: Floats) -> list[float]:
        return list((np.round(values, _DECIMALS) + 0.0).tolist())

    lines = []
    for each in mix:
        keys = {
            "type": each.type,
            "name": each.name,
            "share": each.share,
            "on": None if each.on is None else each.on.astype(int).tolist(),
            "power": {bus: series(values) for bus, values in each.power.items()},
            "reserve": None if each.reserve is None else series(each.reserve),
            "awards": {product: series(values) for product, values in each.awards.items()},
        }
        lines.append(json.dumps({key: value for key, value in keys.items() if value}, separators=(",", ":")))
    return MIX_OPENING + (' "schedules": [\n' + ",\n".join(lines) + "\n]}\n").encode()
