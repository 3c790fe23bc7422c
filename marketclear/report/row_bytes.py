"""Turns columns into rows of text without a Python call per cell.

Each column becomes a matrix of bytes, a row per cell, padded with a byte that UTF-8 never uses.
Setting the matrices side by side and deleting the padding leaves the rows.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from marketclear.model.arrays import Floats, Integers
from marketclear.model.cells import decimals_of
from marketclear.model.result import Table

Block = NDArray[np.uint8]
Spelling = Callable[[Any, int], str]  # one cell, from its value and its decimals

_PAD = 0xFF
_ROWS_AT_ONCE = 8192
_FOUR_DIGITS = (
    (np.arange(10_000)[:, None] // [1000, 100, 10, 1] % 10 + ord("0"))
    .astype(np.uint8)
    .view(np.uint32)
    .ravel()
)


def spell_number(value: Any, decimals: int) -> str:
    """A flag or a count as an integer, any other number with fixed decimals and never as -0."""
    if isinstance(value, int | np.integer | np.bool_):
        return str(int(value))
    return f"{float(value):z.{decimals}f}"


def row_count(table: Table) -> int:
    return len(next(iter(table.values()), ()))


def rows_as_bytes(table: Table, joints: Sequence[str], spell: Spelling) -> Iterator[bytes]:
    """The rows in pieces. `joints` stand before, between and after the cells of each row."""
    if not row_count(table):
        return
    length = _rows_in_a_period(table)
    formatters = [_formatter(column, decimals_of(name), spell, length) for name, column in table.items()]
    glue = [_text_block([joint]) for joint in joints]
    for start in range(0, row_count(table), _ROWS_AT_ONCE):
        rows = slice(start, min(start + _ROWS_AT_ONCE, row_count(table)))
        blocks = [block for pair in zip(glue, formatters, strict=False) for block in (pair[0], pair[1](rows))]
        yield _side_by_side([*blocks, glue[-1]], rows.stop - start).tobytes().translate(None, bytes([_PAD]))


def _side_by_side(blocks: Sequence[Block], rows: int) -> Block:
    """A block of one row stands for all rows. Each cell is moved as one item, not byte by byte."""
    whole = np.tile(np.hstack([block[:1] for block in blocks]), (rows, 1))
    for block, end in zip(blocks, accumulate(block.shape[1] for block in blocks), strict=True):
        if len(block) > 1 and (width := block.shape[1]):
            whole[:, end - width : end].view(f"V{width}")[:] = block.view(f"V{width}")
    return whole


def _rows_in_a_period(table: Table) -> int:
    periods = table.get("period", np.zeros(1))
    return int((periods != periods[0]).argmax())


def _repeats(column: NDArray[Any], length: int) -> bool:
    """Whether every period has the cells of the first, as columns of names and limits do."""
    if column.dtype == np.float64:
        column = column.view(np.int64)  # so that empty cells are equal
    elif column.dtype != object or not all(isinstance(value, str) for value in column[:length].tolist()):
        return False
    return np.array_equal(column[:length], column[length : 2 * length]) and np.array_equal(
        column[length:], column[:-length]
    )


def _formatter(
    column: NDArray[Any], decimals: int, spell: Spelling, length: int = 0
) -> Callable[[slice], Block]:
    """A function from some rows of the column to their block. Each distinct name is spelt only once."""
    if length and _repeats(column, length):
        first = _formatter(column[:length], decimals, spell)(slice(0, length))
        return lambda rows: first.take(np.arange(rows.start, rows.stop) % length, axis=0)
    if column.dtype.kind == "f":
        return lambda rows: _float_block(column[rows].astype(np.float64, copy=False), decimals, spell)
    if column.dtype.kind in "biu":
        return lambda rows: _digit_block(np.abs(column[rows].astype(np.int64)), column[rows] < 0, decimals=0)
    values = column.tolist()
    distinct: dict[Any, int] = defaultdict(count().__next__)
    picks = np.fromiter(map(distinct.__getitem__, values), np.intp, len(values))
    if not all(isinstance(value, str) for value in distinct):  # 1 and 1.0 would share a key
        return lambda rows: _text_block([spell(value, decimals) for value in values[rows]])
    spelt = _text_block([spell(text, decimals) for text in distinct])
    return lambda rows: spelt.take(picks[rows], axis=0)


def _float_block(values: Floats, decimals: int, spell: Spelling) -> Block:
    """Huge and non-finite values, and those too near a rounding tie to call, are left to `spell`."""
    sizes = np.abs(values)
    plain = sizes < 10.0 ** (18 - decimals)
    sizes[~plain] = 0.0
    whole = np.floor(sizes)
    scaled = (sizes - whole) * 10.0**decimals
    rounded = np.rint(scaled)
    plain &= np.abs(scaled - rounded) < 0.499
    units = whole.astype(np.int64) * 10**decimals + rounded.astype(np.int64)
    block = _digit_block(units, (values < 0) & (units > 0), decimals)
    if plain.all():
        return block
    distinct, picks = np.unique(values[~plain], return_inverse=True)
    spelt = _text_block([spell(value, decimals) for value in distinct.tolist()], block.shape[1])
    block = np.pad(block, [(0, 0), (0, spelt.shape[1] - block.shape[1])], constant_values=_PAD)
    block[~plain] = spelt[picks]
    return block


def _digit_block(units: Integers, negative: NDArray[np.bool_], decimals: int) -> Block:
    """Write non-negative counts of 10^-decimals."""
    width = max(len(str(units.max())), decimals + 1)
    groups = np.empty((len(units), -(-width // 4)), np.uint32)
    rest = units
    for group in reversed(range(groups.shape[1])):
        higher = rest // 10_000
        groups[:, group] = _FOUR_DIGITS.take(rest - higher * 10_000)
        rest = higher
    digits = groups.view(np.uint8)[:, -width:]
    whole_digits = width - decimals
    for place in range(whole_digits - 1):
        np.putmask(digits[:, place], units < 10 ** (width - 1 - place), _PAD)
    sign = np.where(negative, np.uint8(ord("-")), np.uint8(_PAD))[:, None]
    point = _text_block(["." if decimals else ""])
    return _side_by_side([sign, digits[:, :whole_digits], point, digits[:, whole_digits:]], len(units))


def _text_block(texts: Sequence[str], least_width: int = 0) -> Block:
    encoded = [text.encode("utf-8", "backslashreplace") for text in texts]
    width = max(least_width, *map(len, encoded))
    padded = b"".join([text.ljust(width, bytes([_PAD])) for text in encoded])
    return np.frombuffer(padded, np.uint8).reshape(len(texts), width)
