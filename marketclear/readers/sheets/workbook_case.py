"""A whole case in one workbook: a sheet `case` of keys and values, one for each list, and the series."""

from collections.abc import Iterable, Iterator
from itertools import dropwhile
from pathlib import Path
from typing import Any

from marketclear.model.wording import first_few
from marketclear.readers.findings import Findings, Place, Steps, describe
from marketclear.readers.keys.key import Holds, Key, ListSpec
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.sheets.header import key_counter
from marketclear.readers.sheets.records import sheet_to_table
from marketclear.readers.sheets.series_sheet import count_titles
from marketclear.readers.sheets.sheet import Sheet, as_text
from marketclear.readers.sheets.sources import open_workbook
from marketclear.readers.sheets.titles import aliases_of, split_title, squash
from marketclear.readers.sheets.workbook import Workbook

_SETTINGS_SHEETS = ("case", "settings")
_OTHER_NAMES = {
    "units": ("generators",),
    "lines": ("branches",),
    "consumers": ("loads",),
    "buses": ("nodes",),
}
_NOTES = ("about", "notes", "readme")
_SETTINGS = {name: key for spec in SPECS.values() for name, key in spec.settings.items()}
_LISTS = {name: listed for spec in SPECS.values() for name, listed in spec.lists.items()}


def read_workbook_tree(
    path: Path, findings: Findings, named_at: Place | None
) -> tuple[dict[str, Any], Place]:
    """The keys that a YAML case would have, with each table and series a reference to its sheet."""
    book = open_workbook(path, findings, named_at)
    tree: dict[str, Any] = {}
    lines: dict[Any, int] = {}
    settings = _first(book, _SETTINGS_SHEETS)
    if settings:
        _read_settings(book, settings, tree, lines, findings)
    for name, listed in _LISTS.items():
        sheet = _first(book, (name, *_OTHER_NAMES.get(name, ())))
        if sheet and name not in tree:
            book.used.add(sheet)
            if book.has_rows(sheet, key_counter(listed)):
                tree[name] = {"file": path.name, "sheet": sheet}
    if not tree:
        problem = f"no sheet is named for a part of a case; there are {first_few(book.names, 10)}"
        mend = (
            "Name them `case`, `units`, `demand` and so on, or start from `clear convert CASE -o case.xlsx`"
        )
        Place(str(path)).refuse(problem, mend)
    _find_series(book, tree)

    def find_line(steps: Steps) -> int | None:
        return lines.get(steps[0]) if steps else None

    return tree, Place(str(path), find_line)


def warn_of_unused_sheets(book: Workbook, findings: Findings) -> None:
    """A misspelt sheet would leave a part of the market out."""
    unused = [name for name in book.names if name not in book.used and squash(name) not in _NOTES]
    for name in (name for name in unused if not book.is_empty(name)):
        mend = findings.suggest(name, [*_LISTS, *_SETTINGS_SHEETS, "series"], "")
        findings.warn(Place(str(book.path)), f"the sheet {describe(name)} is not used", mend)


def _first(book: Workbook, names: Iterable[str]) -> str | None:
    return next(filter(None, map(book.find, names)), None)


def _keys_and_values(book: Workbook, name: str) -> Iterator[tuple[int, Any, Any]]:
    """By line: the first two cells, unless a header puts `key` and `value` in other columns."""
    columns: list[int] = []
    for line, cells in book.rows(name):
        titles = [squash(cell) if isinstance(cell, str) else "" for cell in cells]
        if "key" in titles and "value" in titles:
            columns = [titles.index("key"), titles.index("value")]
        picked = [cells[column] if column < len(cells) else None for column in columns] or cells
        title, value, *_ = (*dropwhile(lambda cell: cell is None, picked), None, None)
        yield line, title, value


def _read_settings(
    book: Workbook, name: str, tree: dict[str, Any], lines: dict[Any, int], findings: Findings
) -> None:
    """A row for each key: the key, its value, and then any remarks."""
    file = book.file_of(name)
    texts = {key: Key(key, Holds.TEXT, "") for key in ("kind", "extends")}
    spec = ListSpec(
        "", "", texts | {key: Key(key, Holds.SERIES, "") for key in ("override", *_LISTS)} | _SETTINGS
    )
    is_key = key_counter(spec)
    for line, written, value in _keys_and_values(book, name):
        title = as_text(written)
        if value is None or (squash(as_text(value)) == "value" and not is_key([title], [])):
            continue
        if not is_key([title], []):
            tree[title], lines[title] = value, line  # reported with the keys of the case's own kind
            continue
        sheet = Sheet(file, [title], line, [[value]], [line])
        table = sheet_to_table(sheet, spec, book.link, findings)
        for key, (cell,) in table.columns.items():
            if key in tree:
                findings.add(sheet.header_place(title), f"repeats the key {key}", "Keep one of the two")
            tree[key], lines[key] = cell, line


def _find_series(book: Workbook, tree: dict[str, Any]) -> None:
    """A series that is not given may have a sheet of its own, or a column in the sheet `series`."""
    shared = book.find("series")
    titles = (
        {squash(split_title(title).words) for title in book.titles(shared, count_titles)} if shared else set()
    )
    for name, key in _SETTINGS.items():
        is_of_consumers = name == "demand" and "consumers" in tree
        if key.holds is Holds.SERIES and name not in tree and not is_of_consumers:
            names = [squash(name), *aliases_of(name)]
            if sheet := _first(book, names) or (shared if titles.intersection(names) else None):
                tree[name] = {"file": book.path.name, "sheet": sheet}
