"""One date or time, in the usual spellings."""

import re
from datetime import date, datetime, time, timedelta, timezone
from functools import lru_cache
from typing import Any, NamedTuple

DAY = 86_400  # seconds

_MONTHS = [
    "january januar janvier enero jän",
    " february februar février febrero",
    " march märz mars marzo mrz",
    " april avril abril",
    " may mai mayo",
    " june juni juin junio",
    " july juli juillet julio",
    " august août agosto",
    " september septembre",
    " october oktober octobre",
    " november novembre",
    " december dezember décembre diciembre",
]
_FILLERS = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+|\b(at|um) $|(?<=\d)t$")
_ZONE_HOURS = {
    "z utc gmt wet": 0,
    "cet mez bst west": 1,
    "cest mesz eet": 2,
    "eest": 3,
    "aest": 10,
    "aedt": 11,
}
_ZONE_HOURS |= {"edt": -4, "est cdt": -5, "cst mdt": -6, "mst pdt": -7, "pst": -8}
_ZONES = {name: 3600 * hours for names, hours in _ZONE_HOURS.items() for name in names.split()}
_CLOCK_BEGINS = re.compile(
    r"(?<![\d:])\d{1,2}(?::\d\d|\s?[ap]\.?m\b|h\d\d)|(?<=\d)t\d{2,6}(?![\d:])|(?<=\d{4} )\d\d?(\.\d\d){0,2}$"
)
_CLOCK = re.compile(
    r"t?(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\b\.?)?\s*"
    r"\(?([a-z]{1,5}|\*)?\s*(?:([-+])(\d\d?):?(\d\d)?)?\)?(?:\[\S+\])?"
)
_UNTIL = re.compile(r"\s+(?:-|to|bis)\s+|\s*[\u2013\u2014]\s*|/(?=\d)")
_TIGHT_UNTIL = re.compile(r"\s*-\s*(?=\d)")
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)[ _]?(\d\d(?:\d\d){0,2})?")
_EXCEL_EPOCH, _UNIX_EPOCH = date(1899, 12, 30).toordinal(), date(1970, 1, 1).toordinal()


class Stamp(NamedTuple):
    days: tuple[int | None, int | None] | None  # ordinals, read day first and month first
    seconds: int | None = None  # since midnight
    offset: int | None = None  # seconds ahead of UTC
    until: str = ""  # the end of an interval, as written


def read_stamp(cell: Any, tight_intervals: bool = False) -> Stamp | None:
    """With `tight_intervals`, the end of "00:00-01:00" is a time, and not an offset."""
    if isinstance(cell, datetime):
        offset, day = cell.utcoffset(), cell.toordinal()
        return Stamp((day, day), _seconds(cell), None if offset is None else int(offset.total_seconds()))
    if isinstance(cell, date):
        return Stamp((cell.toordinal(), cell.toordinal()))
    if isinstance(cell, time | timedelta):
        return Stamp(None, _seconds(cell) if isinstance(cell, time) else round(cell.total_seconds()))
    if not isinstance(cell, str) or len(cell) > 100:
        return None
    text = cell.lower()
    if not (begins := _CLOCK_BEGINS.search(text)):
        if (compact := _COMPACT.fullmatch(text)) and (days := _read_date(compact[1])):
            clock = _read_clock(compact[2]) if compact[2] else (None, None)
            return clock and Stamp(days, *clock)
        days = _read_date(text) or _read_date(_UNTIL.split(text)[0] if " " in text else "")
        return days and Stamp(days)
    before, rest = text[: begins.start()], text[begins.start() :]
    until = _UNTIL.search(rest) or ((tight_intervals or not before) and _TIGHT_UNTIL.search(rest))
    days, clock = _read_date(before), _read_clock(rest[: until.start()] if until else rest)
    if clock is None or (days is None and before and not _is_day_without_year(before)):
        return None
    return Stamp(days, *clock, rest[until.end() :] if until else "")


def read_stamps(cells: list[Any], tight_intervals: bool) -> list[Stamp | None]:
    """As `read_stamp` for each, but a date and a time that have both been met are not read again.

    Only the first few are sure to have their `until`.
    """
    stamps: list[Stamp | None] = []
    dates: dict[str, Stamp] = {}
    clocks: dict[str, Stamp] = {}
    cut, end = 0, None  # where the time began and ended in the last cell that was read
    for cell in cells:
        if type(cell) is not str:
            stamps.append(read_stamp(cell))
        elif (day := dates.get(cell[:cut])) and (clock := clocks.get(cell[cut:end])) and len(stamps) > 3:
            stamps.append(Stamp(day.days, clock.seconds, clock.offset))
        else:
            stamps.append(stamp := read_stamp(cell, tight_intervals))
            if stamp and (begins := _CLOCK_BEGINS.search(cell.lower())):
                cut, end = begins.start(), len(cell) - len(stamp.until) if stamp.until else None
                dates[cell[:cut]] = clocks[cell[cut:end]] = stamp
    return stamps


def read_serial(number: float) -> Stamp | None:
    """A spreadsheet's count of days, or the seconds or milliseconds since 1970."""
    if 20_000 <= number < 80_000:
        day, seconds = divmod(round(number * DAY), DAY)
        return Stamp((_EXCEL_EPOCH + day,) * 2, seconds)
    for scale in (1, 1000):
        if 5e8 <= number / scale < 2.01e9:  # larger numbers of ten digits spell a date and an hour
            day, seconds = divmod(round(number / scale), DAY)
            return Stamp((_UNIX_EPOCH + day,) * 2, seconds, 0)
    return None


def offset_in(title: str) -> int | None:
    """The offset that a header gives. CET and its like do not count, as they often stand for local time."""
    found = re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z])\s*(?:([-+])(\d\d?):?(\d\d)?)?", title.lower())
    return _offset(*found.groups()) if found else None


def _seconds(clock: datetime | time) -> int:
    """Rounded, since a time that a spreadsheet has filled down may be a millisecond short."""
    return 3600 * clock.hour + 60 * clock.minute + clock.second + (clock.microsecond >= 500_000)


def _offset(sign: str | None, hours: str | None, minutes: str | None) -> int:
    return (-1 if sign == "-" else 1) * (3600 * int(hours or 0) + 60 * int(minutes or 0))


@lru_cache(maxsize=4096)
def _read_clock(text: str) -> tuple[int, int | None] | None:
    if not (parts := _CLOCK.fullmatch(text.strip())):
        return None
    hour, minute, second = int(parts[1]), int(parts[2] or 0), float((parts[3] or "0").replace(",", "."))
    if hour > (12 if parts[4] else 24) or minute > 59 or second >= 60:
        return None
    if parts[4]:
        hour = hour % 12 + 12 * (parts[4] == "p")
    offset = _offset(parts[6], parts[7], parts[8]) if parts[6] else _ZONES.get(parts[5])
    return (3600 * hour + 60 * minute + round(second), offset) if abs(offset or 0) < DAY else None


def _is_day_without_year(text: str) -> bool:
    return bool(re.fullmatch(r"[^\W\d]{2,}\W*(\d\d?\W+)?|\d\d?\W+([^\W\d]+|\d\d?)\W+", text))


@lru_cache(maxsize=4096)
def _read_date(text: str) -> tuple[int | None, int | None] | None:
    text = _FILLERS.sub("", text).strip(" ,_-")
    if len(text) == 8 and text.isdecimal():
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"[0-9]+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日]", " ", text))
    words = [part for part in parts if not part.isdecimal()]
    if len(parts) != 3 or len(words) > 1:
        return None
    if words:
        months = [
            n for n, names in enumerate(_MONTHS, 1) if any(w.startswith(words[0]) for w in names.split())
        ]
        first, second = (part for part in parts if part.isdecimal())
        year, day = (first, second) if len(first) == 4 else (second, first)
        readings = [
            _ordinal(year, str(months[0]), day) if len(months) == 1 and len(words[0]) > 2 else None
        ] * 2
    elif len(parts[0]) == 4:
        readings = [_ordinal(*parts)] * 2
    else:
        day_first = _ordinal(parts[2], parts[1], parts[0])
        readings = [day_first, day_first if "." in text else _ordinal(parts[2], parts[0], parts[1])]
    return (readings[0], readings[1]) if any(readings) else None


def _ordinal(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000
    try:
        return (
            date(century + int(year), int(month), int(day)).toordinal()
            if 1000 < century + int(year) < 9000
            else None
        )
    except ValueError:
        return None


def moment(seconds: int, offset: int | None) -> datetime:
    """The time at which a clock with this offset reads so many seconds, counted as ordinals are."""
    zone = None if offset is None else timezone(timedelta(seconds=offset))
    return datetime.fromordinal(seconds // DAY).replace(tzinfo=zone) + timedelta(seconds=seconds % DAY)


def read_moments(cell: Any) -> list[datetime]:
    """Each date and time that a cell may mean."""
    stamp = read_stamp(cell.strip() if isinstance(cell, str) else cell)
    if stamp is None or stamp.days is None or stamp.until:
        return []
    return [
        moment(DAY * day + (stamp.seconds or 0), stamp.offset) for day in dict.fromkeys(stamp.days) if day
    ]
