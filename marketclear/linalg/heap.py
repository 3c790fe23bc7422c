"""Room on the heap for the arrays of a solve."""

from functools import cache

import numpy as np

_ROOM = 30 << 20  # bytes; glibc adapts to blocks of up to 32 MiB


@cache
def make_room() -> None:
    """Spares most page faults, which are a tenth of a short solve on Linux. It touches no memory.

    Once glibc has freed a block this large, it takes such blocks from the heap, and keeps them there.
    The second block so becomes free heap, for which numpy has asked for huge pages.
    """
    for _ in range(2):
        np.empty(_ROOM, dtype=np.uint8)
