"""A short text that differs wherever two records, or anything within them, do."""

import dataclasses
import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np


def digest_of(value: Any) -> str:
    digest = hashlib.sha256()
    for piece in _pieces(value):
        digest.update(b"%d:" % len(piece))
        digest.update(piece)
    return digest.hexdigest()


def _pieces(value: Any) -> Iterator[bytes]:
    if isinstance(value, bytes):
        yield value
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.dtype}{value.shape}".encode()
        yield value.tobytes()
    elif dataclasses.is_dataclass(value):
        yield from _pieces([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, list | tuple | np.ndarray):
        yield b"[%d]" % len(value)
        for item in value:
            yield from _pieces(item)
    else:
        yield ascii(value).encode()
