"""A pandas data frame or series as a sheet. pandas is never imported: whoever has a frame has loaded it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers.keys.column import Frame
from marketclear.readers.sheets.sheet import Sheet, as_text


def frame_sheet(frame: Frame, label: str) -> Sheet:
    """The index comes first, unless it only numbers the rows."""
    data, index = frame.data, frame.data.index
    if frame.is_series:
        titles, columns = [as_text(data.name) or label], [data]
    else:
        titles = [" ".join(map(as_text, t)) if isinstance(t, tuple) else as_text(t) for t in data.columns]
        columns = [data.iloc[:, position] for position in range(len(titles))]
    if index.nlevels > 1 or index.name is not None or index.dtype.kind not in "iu":
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        levels = [level for level in levels if not level.name or as_text(level.name) not in titles]
        titles, columns = [as_text(level.name) for level in levels] + titles, levels + columns

    def plain(position: int) -> Floats | None:
        column = columns[position]
        if not isinstance(column.dtype, np.dtype) or column.dtype.kind not in "iuf":
            return None
        return np.array(column, dtype=float)

    cells = _Cells(columns, frame.plain_cell)
    return Sheet("", titles, None, cells, range(1, len(index) + 1), plain=plain, label=label)


class _Cells(Sequence[list[Any]]):
    """Columns as lists, made only for one that is asked for. Every kind of missing value becomes None."""

    def __init__(self, columns: list[Any], plain_cell: Callable[[Any], Any]) -> None:
        self._columns, self._plain_cell = columns, plain_cell
        self._made: dict[int, list[Any]] = {}

    def __len__(self) -> int:
        return len(self._columns)

    def __getitem__(self, position: Any) -> Any:
        if position not in self._made:
            column = self._columns[position]
            if str(column.dtype).startswith("period"):
                column = getattr(column, "dt", column).start_time
            cells = column.tolist()
            if column.dtype.kind == "O":
                cells = [
                    cell.strip() or None if isinstance(cell, str) else self._plain_cell(cell)
                    for cell in cells
                ]
            self._made[position] = [None if gone else c for c, gone in zip(cells, column.isna(), strict=True)]
        return self._made[position]
