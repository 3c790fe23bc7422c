"""What a kernel's arguments must share with those that its code was compiled for."""

from collections.abc import Iterator

import numpy as np


def describe(value: object) -> str:
    """Values of one description take the same machine code."""
    if isinstance(value, tuple):
        return f"{' '.join(getattr(value, '_fields', ()))}({','.join(map(describe, value))})"
    if isinstance(value, np.ndarray):
        layout = "C" if value.flags.c_contiguous else "F" if value.flags.f_contiguous else "A"
        return f"{value.dtype.descr}{value.ndim}{layout}{value.flags.writeable}"
    if isinstance(value, int | float | np.number | np.bool_):
        return np.dtype(type(value)).str
    if value is None:
        return "None"
    raise TypeError(f"a kernel takes numbers, arrays, tuples and None, not a {type(value).__name__}")


def classes(value: object) -> Iterator[object]:
    """Of the value, and then its dtype or the classes of its parts in turn."""
    yield type(value)
    if isinstance(value, np.ndarray):
        yield value.dtype
    for part in value if isinstance(value, tuple) else ():
        yield from classes(part)
