"""Which columns of a sheet tell the time, and in which way."""

import re
from collections.abc import Container
from dataclasses import dataclass
from typing import Any, Literal

from marketclear.readers.sheets.measures import parse_measure
from marketclear.readers.sheets.sheet import Sheet, as_text
from marketclear.readers.sheets.titles import split_title
from marketclear.readers.times.stamps import Stamp, read_serial, read_stamp, read_stamps

Role = Literal["stamp", "date", "clock", "year", "month", "day", "hour", "minute", "period", "count"]

# The words of a title, once those that only qualify it are gone.
_ROLES: dict[Role, str] = {
    "year": "year, jahr",
    "month": "month, monat",
    "day": "day, tag",
    "hour": "hour, hours, hr, h, he, hb, hourending, hourbeginning, hour day, hour year, "
    "stunde, heure, heures, hora",
    "minute": "minute, minutes",
    "period": "period, interval, sp, isp, ptu, mtu, half hour, quarter hour, quarter, "
    "step, timestep, time step, slot",
    "count": "t, time, date, datetime, date time, timestamp, time stamp, snapshot, index, unnamed, "
    "datum, zeit, uhrzeit, zeitstempel, fecha, epoch, unix time, weekday",
}
_ROLE_OF = {words.strip(): role for role, titles in _ROLES.items() for words in titles.split(",")}
_QUALIFIERS = {
    *("utc", "gmt", "cet", "cest", "local", "start", "starting", "begin", "beginning", "end", "ending", "of"),
    *("the", "settlement", "delivery", "trading", "operating", "opr", "market", "number", "no", "id"),
}
_ENDING = re.compile(r"(?<![a-z])(end|ending|ende|he|to|bis|until)(?![a-z])|hourending")
_COUNT = re.compile(
    r"(?:he|hb|hour|h|t|p|sp|period)?[ _]?(\d{1,12}(?:[.,]\d+)?)\s?[abx*h]?(?:(?<!\d{4})\s?-\s?\d\d?h?)?"
)
_SERIAL_TITLE = re.compile(r"time|dat[eu]|epoch|zeit|snapshot")


@dataclass(frozen=True)
class TimeColumn:
    index: int
    title: str
    role: Role
    cells: list[Any]
    is_serial: bool = False

    @property
    def is_ending(self) -> bool:
        """Whether it gives the end of each period."""
        return bool(_ENDING.search(_words(self.title, keep_all=True)))

    def stamps(self) -> list[Stamp | None]:
        if self.is_serial:
            return [
                None if (number := count_in(cell)) is None else read_serial(number) for cell in self.cells
            ]
        # No offset changes from one row to the next and again, so those are the ends of intervals.
        firsts = [stamp.offset for cell in self.cells[:3] if (stamp := read_stamp(cell))]
        tight = (
            len(firsts) > 1
            and len(set(firsts)) == len(firsts)
            and not re.search(r"\+|:\d\d:", as_text(self.cells[1]))
        )
        if self.role == "clock" and _is_clock_in_digits(self.cells):
            texts = (as_text(cell).replace(".", "").zfill(4) for cell in self.cells)
            return [read_stamp(f"{text[:-2]}:{text[-2:]}") for text in texts]
        return read_stamps(self.cells, tight)

    def hours_a_count(self) -> float | None:
        """What one step of a column of numbers stands for, if its title says."""
        measure = parse_measure(split_title(self.title).unit or self.title.rpartition("_")[2])
        if measure and measure.dimension == (0, 1, 0, 0):
            return float(measure.factor)
        return {"hour": 1.0, "minute": 1 / 60}.get(self.role)


def count_in(cell: Any) -> float | None:
    """The number in 7, "07", "HE7" or "2B"."""
    found = _COUNT.fullmatch(as_text(cell).lower()) if not isinstance(cell, bool) else None
    if found is None and re.fullmatch(r"\d{13}", as_text(cell)):
        return float(cell)
    return float(found[1].replace(",", ".")) if found else None


def time_columns(sheet: Sheet, claimed: Container[str] = ()) -> list[TimeColumn]:
    """Those whose title says so, and those that hold dates or times whatever their title.

    A title that is `claimed` says nothing, as it is the name of a series: a wind farm may be called H.
    """
    found = []
    for index, title in enumerate(sheet.header):
        role = None if title in claimed else _role_by_title(title)
        if role is None and sheet.plain(index) is not None:
            continue
        cells = sheet.columns[index]
        first = next((cell for cell in cells if cell is not None), None)
        stamp, number = read_stamp(first), count_in(first)
        is_serial = False
        if number is not None and (
            role is None or (role != "count" and not _SERIAL_TITLE.search(title.lower()))
        ):
            stamp = None  # a load of 20260105 kW is no date
        elif stamp is None and number is not None and _SERIAL_TITLE.search(title.lower()):
            stamp = read_serial(number)
            is_serial = stamp is not None
        if stamp is not None:
            role = "clock" if stamp.days is None else "date" if stamp.seconds is None else "stamp"
        elif role in ("hour", "count") and title and _is_clock_in_digits(cells):
            role = "clock"
        if role is not None and first is not None:
            found.append(TimeColumn(index, title, role, cells, is_serial))
    return found


def _role_by_title(title: str) -> Role | None:
    words, unit = split_title(title)
    measure = parse_measure(unit)
    if measure and measure.dimension != (0, 1, 0, 0):
        return None
    if not title:
        return "count"
    return _ROLE_OF.get(_words(re.sub(r"\(.*\)|\[.*\]|_(min|h)$", " ", words)))


def _words(title: str, keep_all: bool = False) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()
    words = re.findall(r"[^\W_]+", re.sub(r"unnamed: \d+", "unnamed", spaced))
    return " ".join(word for word in words if keep_all or word not in _QUALIFIERS)


def _is_clock_in_digits(cells: list[Any]) -> bool:
    """0000, 0030, 0100: in plain numbers, only the leap from 30 to 100 tells them from a count."""
    texts = [as_text(cell) for cell in cells[:100]]
    if all(re.fullmatch(r"[0-2][0-9]\.[0-5][05]", text) for text in texts):  # 00.15, but not 0.25 hours
        return texts[:2] != ["00.00", "00.50"] and any(text[0] == "0" for text in texts)
    if not all(
        re.fullmatch(r"[0-9]{1,4}", text) and int(text) % 100 < 60 and int(text) <= 2400 for text in texts
    ):
        return False
    numbers = list(map(int, texts))
    is_padded = all(len(text) == 4 for text in texts) and len(texts) > 1 and numbers[1] - numbers[0] >= 5
    return is_padded or (100 in numbers and len(numbers) > 2 and not any(number % 5 for number in numbers))
