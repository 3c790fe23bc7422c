"""Records as JSON and back, to the last bit. Unlike a pickle, a file of this kind can run no code."""

import base64
import json
from dataclasses import is_dataclass
from importlib import import_module
from typing import Any

import numpy as np

from marketclear.simulation.pieces import fields_of


def encoded(value: Any) -> bytes:
    return json.dumps(_plain(value), separators=(",", ":")).encode()


def decoded(content: bytes) -> Any:
    """Raises ValueError, KeyError, AttributeError, TypeError or ImportError if `encoded` did not write it."""
    return json.loads(content, object_hook=_rebuilt)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        cells = value.tolist() if value.dtype == object else base64.b64encode(value.tobytes()).decode()
        return {"array": [value.dtype.str, value.shape, cells]}
    if (own := fields_of(value)) is not None:
        kind = type(value)
        return {
            "record": [kind.__module__, kind.__name__, [[name, _plain(each)] for name, each in own.items()]]
        }
    if isinstance(value, dict):
        return {"dict": [[_plain(key), _plain(each)] for key, each in value.items()]}
    if isinstance(value, tuple):
        return {"tuple": [_plain(each) for each in value]}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _rebuilt(written: dict[str, Any]) -> Any:
    match list(written.items()):
        case [("array", [dtype, _, list(cells)])]:
            return np.array(cells, dtype)
        case [("array", [dtype, shape, cells])]:
            return np.frombuffer(base64.b64decode(cells), dtype).reshape(shape).copy()
        case [("record", [module, name, own])] if module.startswith("marketclear."):
            kind = getattr(import_module(module), name)
            if isinstance(kind, type) and (is_dataclass(kind) or hasattr(kind, "_asdict")):
                return kind(**dict(own))
        case [("dict", pairs)]:
            return dict(pairs)
        case [("tuple", items)]:
            return tuple(items)
    raise ValueError("not a record")
