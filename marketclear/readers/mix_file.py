"""Reads back the mix of schedules in a result folder."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.mix import MIX_FILE, MixedSchedule
from marketclear.verify.breach import Breach, MalformedResultError


def read_mix(folder: Path) -> tuple[MixedSchedule, ...] | None:
    """None if the folder holds none. Raises MalformedResultError if it is damaged."""
    try:
        tree = json.loads((folder / MIX_FILE).read_bytes())
    except FileNotFoundError:
        return None
    except (OSError, ValueError, RecursionError) as error:
        raise MalformedResultError(Breach("mix", f"{MIX_FILE} cannot be read: {error}")) from None
    if (
        not isinstance(tree, dict)
        or tree.get("marketclear_mix") != 1
        or not isinstance(tree.get("schedules"), list)
    ):
        raise MalformedResultError(Breach("mix", f"{MIX_FILE} is no list of schedules in format 1"))
    mix = []
    for number, keys in enumerate(tree["schedules"], 1):
        try:
            mix.append(_schedule(keys))
        except (ValueError, OverflowError) as error:
            raise MalformedResultError(Breach("mix", str(error), subject=f"schedule {number}")) from None
    return tuple(mix)


def _schedule(keys: Any) -> MixedSchedule:
    if not isinstance(keys, dict) or not all(isinstance(keys.get(key), str) for key in ("type", "name")):
        raise ValueError("it has no type and name")
    if strangers := sorted(keys.keys() - set(MixedSchedule._fields)):
        raise ValueError(f"{strangers[0]} is no key of a schedule")
    share = float(_numbers("share", [keys.get("share")])[0])
    on, reserve = (_numbers(key, keys[key]) if key in keys else None for key in ("on", "reserve"))
    if on is not None and not np.isin(on, (0, 1)).all():
        raise ValueError("on holds something other than 0 and 1")
    power, awards = (_by_name(key, keys.get(key, {})) for key in ("power", "awards"))
    return MixedSchedule(
        keys["type"], keys["name"], share, None if on is None else on > 0, power, reserve, awards
    )


def _by_name(key: str, given: Any) -> dict[str, Floats]:
    if not isinstance(given, dict):
        raise ValueError(f"{key} must give a series for each name")
    return {name: _numbers(key, series) for name, series in given.items()}


def _numbers(key: str, given: Any) -> Floats:
    are_numbers = isinstance(given, list) and all(type(each) in (int, float) for each in given)
    if not are_numbers or not np.isfinite(numbers := np.array(given, dtype=float)).all():
        raise ValueError(f"{key} holds something other than finite numbers")
    return numbers
