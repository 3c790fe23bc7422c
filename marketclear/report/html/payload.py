"""The charts and their library as the page carries them: JSON and script, packed into text."""

import base64
import gzip
import json
from dataclasses import fields, is_dataclass
from functools import cache
from hashlib import sha256
from typing import Any

import numpy as np
from numpy.typing import NDArray

_SHARED_FROM = 50  # numbers in an array that is worth storing only once


@cache
def packed_library() -> str:
    from plotly.offline import get_plotlyjs

    return _packed(get_plotlyjs())


def packed_content(content: Any) -> str:
    """A record becomes an object whose key `$` names its class, which is how the script knows it."""
    numbers: dict[Any, int] = {}
    arrays: list[Any] = []

    def plain(value: Any) -> Any:
        if is_dataclass(value):
            return {"$": type(value).__name__} | {
                each.name: getattr(value, each.name) for each in fields(value)
            }
        array = np.asarray(value)
        if array.size < _SHARED_FROM:
            return _listed(array)
        key = array.shape, array.dtype, sha256(array.tobytes()).digest()
        if numbers.setdefault(key, len(arrays)) == len(arrays):
            arrays.append(_listed(array))
        return {"$": "Array", "number": numbers[key]}

    text = json.dumps(content, default=plain, allow_nan=False, separators=(",", ":"))
    return _packed(f'{{"content":{text},"arrays":{json.dumps(arrays, separators=(",", ":"))}}}')


def _listed(array: NDArray[Any]) -> Any:
    if array.dtype.kind != "f":
        return array.tolist()
    is_known = np.isfinite(array)
    known = np.where(is_known, array, 0.0)
    if (known == known.round()).all() and np.abs(known).max(initial=0.0) < 2.0**53:
        known = known.astype(np.int64)
    if not is_known.all():
        known = known.astype(object)
        known[~is_known] = None
    return known.tolist()


def _packed(text: str) -> str:
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=6, mtime=0)).decode()
