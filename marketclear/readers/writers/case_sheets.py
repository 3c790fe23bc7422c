"""A case as the sheets of a workbook that loads to the same case. Every key has its place."""

from collections.abc import Iterable, Sequence
from typing import Any

from marketclear.model.case import Case
from marketclear.readers.keys.key import Holds, Key, ListSpec
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.sheets.measures import parse_measure
from marketclear.readers.sheets.titles import split_title
from marketclear.readers.writers.case_tree import case_tree
from marketclear.readers.writers.yaml_case import flow

Rows = list[Sequence[Any]]

_MOST_SERIES = 16_000  # in one sheet


def case_sheets(case: Case, comments: Iterable[str] = ()) -> dict[str, Rows]:
    return _Layout(case).sheets(comments)


class _Layout:
    def __init__(self, case: Case) -> None:
        self._spec, self._tree = SPECS[case.kind], case_tree(case)
        self._money = case.currency if parse_measure(f"{case.currency}/MWh") else "$"
        self._series: dict[str, dict[str, list[Any]]] = {}  # by sheet and title

    def sheets(self, comments: Iterable[str]) -> dict[str, Rows]:
        settings: Rows = [("key", "value", "meaning"), ("kind", self._spec.kind, "The market")]
        for name, key in self._spec.settings.items():
            if name != "format":
                value = self._tree.get(name)
                settings.append((name, self._cell(value, key, "series", name), key.meaning))
        sheets = {"case": settings}
        for name, listed in self._spec.lists.items():
            records = self._tree.get(name, [])
            if isinstance(records, str):
                settings.append((name, records, listed.meaning))
            else:
                sheets[name] = self._table(records, listed)
        filled_first = dict(sorted(sheets.items(), key=lambda sheet: len(sheet[1]) == 1))
        for name, columns in self._series.items():
            rows = zip(*columns.values(), strict=True)
            filled_first[name] = [
                ("period", *columns),
                *((period, *row) for period, row in enumerate(rows, 1)),
            ]
        return filled_first | {"about": [("about",), *((comment,) for comment in comments)]}

    def _table(self, records: list[dict[str, Any]], spec: ListSpec) -> Rows:
        """The keys in use come first."""
        used = {name for record in records for name in record}
        used |= {"linear_cost"}
        keys = [key for key in spec.keys.values() if key.holds is not Holds.TAGS]
        keys.sort(key=lambda key: key.name not in used)
        tags = list(dict.fromkeys(tag for record in records for tag in record.get("tags", ())))
        rows: Rows = [[*(self._title(key.name, key) for key in keys), *(f"tag: {tag}" for tag in tags)]]
        for row, record in enumerate(records):
            cells, name = [], record.get("name")
            for key in keys:
                value = record.get(key.name)
                if (
                    value is None
                    and key.name in used
                    and key.default == 0
                    and not record.keys() & key.replaces
                ):
                    value = 0.0  # among filled cells, a blank would look forgotten
                sheet = f"{spec.name} {key.name}"[:27] + (
                    f" {row // _MOST_SERIES + 1}" * (row >= _MOST_SERIES)
                )
                cells.append(self._cell(value, key, sheet, name or f"row {row + 1}", is_named=bool(name)))
            rows.append([*cells, *(record.get("tags", {}).get(tag) for tag in tags)])
        return rows

    def _title(self, words: str, key: Key) -> str:
        return f"{words} ({key.unit.replace('$', self._money)})" if key.unit else words

    def _cell(self, value: Any, key: Key, sheet: str, owner: str, is_named: bool = True) -> Any:
        """A series goes to a sheet of its own, which the cell then names."""
        if key.holds is not Holds.SERIES or not isinstance(value, list):
            return flow(value) if isinstance(value, list | dict) else value
        title = self._title(owner, key) if key.unit else f"{owner} {key.name}"
        self._series.setdefault(sheet, {})[title] = value
        is_found_by_name = is_named and key.unit and split_title(title).words == owner
        return sheet if is_found_by_name else flow({"sheet": sheet, "column": title})
