"""Seeded: any ordinary spelling gives the clean case, and a damaged file never passes in silence."""

import csv
import io
import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from marketclear import CaseError, load_case
from marketclear.model.clock import period_starts
from tests.readers.samples import contents

UNIT = {"name": "A", "p_max": 1}
TITLES = {
    "name": [("name", 1), ("Unit", 1), ("GENERATOR NAME", 1)],
    "p_max": [("p_max", 1), ("Pmax (MW)", 1), ("Capacity [GW]", 1000), ("P max (kW)", Decimal("0.001"))],
    "linear_cost": [("linear_cost", 1), ("Marginal cost ($/MWh)", 1), ("Price (ct/kWh)", 10)],
    "startup_cost": [("Startup Cost", 1), ("Start-up cost (k$)", 1000)],
    "min_up_hours": [("Min up (h)", 1), ("min_up_time (min)", Decimal(1) / 60)],
}
TIME_FORMS = [
    *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S%z", "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p"),
    *("%d %b %Y %H:%M", "%Y/%m/%d %H:%M:%S", "%Y%m%d%H%M", "%Y-%m-%d|%H:%M", "%d.%m.%y|%H:%M:%S"),
]


class Style:
    """One way to save a sheet."""

    def __init__(self, draw):
        self.draw = draw
        self.delimiter, self.mark = draw.choice([",.", ",.", ";,", ";.", "\t.", "\t,", ",,", "|."])
        self.group = draw.choice(["", "", " ", "'", "," if self.mark == "." else "."])
        self.is_workbook = draw.random() < 0.15

    def number(self, value, money=False):
        value = Decimal(f"{value:.9f}").normalize()
        if self.is_workbook:
            return float(value)
        text = f"{abs(value):,f}".translate(str.maketrans({",": self.group, ".": self.mark}))
        text = f"${text}" if money and self.mark == "." else text
        return text if value >= 0 else self.draw.choice([f"-{text}", f"({text})"])

    def save(self, rows, folder):
        draw = self.draw
        rows = [["Invented figures"], []] * draw.randint(0, 1) + rows + [[]] * draw.randint(0, 2)
        if self.is_workbook:
            book = pytest.importorskip("openpyxl").Workbook()
            for row in rows:
                book.active.append([cell if cell != "" else None for cell in row])
            book.save(folder / "sheet.xlsx")
            return folder / "sheet.xlsx"
        text, quoting = io.StringIO(), draw.choice([csv.QUOTE_MINIMAL] * 3 + [csv.QUOTE_ALL])
        spare = [""] * draw.choice([0, 0, 1])
        csv.writer(text, delimiter=self.delimiter, quoting=quoting).writerows(row + spare for row in rows)
        (folder / "sheet.csv").write_bytes(
            text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16"]))
        )
        return folder / "sheet.csv"


def outcome(tree):
    """The case if it loads without a word, and what was said."""
    try:
        case = load_case(tree)
    except CaseError as error:
        return None, str(error)
    return None if case.warnings else case, "\n".join(case.warnings)


def unit_table(draw):
    style = Style(draw)
    units = [
        {
            "name": f"G{number}",
            "p_max": Decimal(draw.randint(10, 25_000)) / draw.choice([1, 10]),
            "linear_cost": Decimal(draw.randint(-500, 9000) or 1) / 100,
            "startup_cost": Decimal(draw.randint(1, 90) * 250),
            "min_up_hours": Decimal(draw.randint(1, 16)) / 2,
        }
        for number in range(draw.randint(2, 9))
    ]
    columns = [(key, *draw.choice(TITLES[key])) for key in draw.sample(list(TITLES), len(TITLES))]

    def row(unit):
        return [
            unit[key] if key == "name" else style.number(unit[key] / size, "$/" in title or "p Cost" in title)
            for key, title, size in columns
        ]

    clean = [{key: value if key == "name" else float(value) for key, value in unit.items()} for unit in units]
    return (
        style,
        units,
        [key for key, _, _ in columns],
        [[title for _, title, _ in columns], *map(row, units)],
        row,
        clean,
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_spelling_of_a_table(tmp_path, seed):
    draw, read = random.Random(seed), 0
    for _ in range(60):
        style, _, _, rows, _, clean = unit_table(draw)
        if draw.random() < 0.3:
            rows = [[str(number - 1) if number else "", *row] for number, row in enumerate(rows)]
        case, said = outcome({"demand": 1, "units": style.save(rows, tmp_path)})
        assert case or "ambiguous" in said, rows
        assert not case or contents(case) == contents(load_case({"demand": 1, "units": clean})), rows
        read += bool(case)
    assert read >= 55


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_table_gets_a_message(tmp_path, seed):
    draw = random.Random(seed)
    for _ in range(60):
        style, units, keys, rows, row, _ = unit_table(draw)
        victim = rows[draw.randrange(1, len(rows))]
        match draw.randrange(5):
            case 0:
                victim[keys.index(draw.choice(["linear_cost", "startup_cost", "p_max", "name"]))] = ""
            case 1:
                sums = {key: sum(unit[key] for unit in units) for key in keys if key != "name"}
                rows.append(row(sums | {"name": draw.choice(["Total", "All units", "Gesamt", "North"])}))
            case 2:
                victim[keys.index("p_max")] = draw.choice(["n/a", "about 5", "#N/A", "5-7", "?"])
            case 3:
                rows.append(list(victim))
            case 4:
                rows.append(rows[0])
        assert outcome({"demand": 1, "units": style.save(rows, tmp_path)})[0] is None, rows


def load_series(draw):
    """It often spans a change of clock, and is often long enough to be read in bulk."""
    style, form, minutes = Style(draw), draw.choice(TIME_FORMS), draw.choice([5, 15, 30, 60])
    zone, day = draw.choice(
        [("Europe/Paris", (3, 29)), ("Europe/London", (10, 25)), ("America/Denver", (3, 8))]
    )
    first = datetime(2026, *draw.choice([day, (draw.randint(1, 12), draw.randint(1, 28))]), tzinfo=UTC)
    first -= timedelta(hours=draw.randint(0, 3))
    times = [
        (first + timedelta(minutes=minutes * n)).astimezone(ZoneInfo(zone))
        for n in range(draw.randint(6, 90))
    ]
    places = draw.choice([0, 1, 3])
    values = [Decimal(draw.randint(10**places * 50, 10**places * 3000)) / 10**places for _ in times]
    title, size = draw.choice([("demand", 1), ("Load (MW)", 1), ("Total load [GW]", 1000)])
    header = [*(["Date", "Time"] if "|" in form else [draw.choice(["Timestamp", "time", "Datum"])]), title]
    rows = [
        [*f"{time:{form}}".split("|"), style.number(v / size)] for time, v in zip(times, values, strict=True)
    ]
    return style, [header, *rows], times, minutes, list(map(float, values))


@pytest.mark.parametrize("seed", range(4))
def test_any_spelling_of_a_series(tmp_path, seed):
    draw, read = random.Random(seed), 0
    for _ in range(60):
        style, rows, times, minutes, values = load_series(draw)
        case, said = outcome({"demand": style.save(rows, tmp_path), "units": [UNIT]})
        assert case or "ambiguous" in said or "looks like thousands" in said, rows
        if case:
            shown = period_starts(case.start, case.period_minutes, case.clock_changes, case.periods)
            assert [f"{time:%F %R}" for time in shown] == [f"{time:%F %R}" for time in times], rows
            assert (case.period_minutes, case.demand.tolist()) == (minutes, values), rows
            read += 1
    assert read >= 45


@pytest.mark.parametrize("seed", range(4))
def test_a_damaged_series_gets_a_message(tmp_path, seed):
    draw = random.Random(seed)
    for _ in range(60):
        style, rows, *_ = load_series(draw)
        at = draw.randrange(2, len(rows) - 2)
        if rows[at][:-1] in (rows[at - 1][:-1], rows[at + 1][:-1]):
            continue  # the doubled hour of autumn cannot show a swap or a loss
        match draw.randrange(6):
            case 0:
                del rows[at]
            case 1:
                rows.insert(at, rows[at])
            case 2:
                rows[at], rows[at + 1] = rows[at + 1], rows[at]
            case 3:
                rows[1:] = rows[:0:-1]
            case 4:
                rows.append([draw.choice(["Total", ""]), *[""] * (len(rows[0]) - 2), style.number(9)])
            case 5:
                rows[at][-1] = draw.choice(["", "n/a", "-", "NaN"])
        assert outcome({"demand": style.save(rows, tmp_path), "units": [UNIT]})[0] is None, rows
