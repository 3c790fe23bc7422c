from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from marketclear.model.clock import period_starts

UNIT = "units: [{name: A, p_max: 3000, linear_cost: 20}]\n"


def sheet(header, rows):
    return f"{header},demand\n" + "".join(f"{row},{100 + n}\n" for n, row in enumerate(rows))


def times_of(case):
    return list(period_starts(case.start, case.period_minutes, case.clock_changes, case.periods))


def day(date, numbers):
    return [f"{date},{number}" for number in numbers]


HOURS = range(1, 25)
SPELLINGS = [
    ("time", ["2026-01-31T23:30:00Z", "2026-02-01T00:00:00Z"], "2026-01-31T23:30:00+00:00", 30),
    (
        "x",
        ["2026-01-31 23:30:00.000-05:00", "2026-01-31 23:45:00.000-05:00"],
        "2026-01-31T23:30:00-05:00",
        15,
    ),
    ("time", ["2026-01-31T00:00-0500", "2026-01-31T01:00-0500"], "2026-01-31T00:00:00-05:00", 60),
    ("Time (UTC+1)", ["31.01.26 00:00", "31.01.26 00:05"], "2026-01-31T00:00:00+01:00", 5),
    ("MTU (CET/CEST)", ["31/01/2026 00:00:00 - 31/01/2026 00:15:00"], "2026-01-31T00:00:00", 15),
    ("time", ["2026-01-31 00:00-01:00", "2026-01-31 01:00-02:00"], "2026-01-31T00:00:00", 60),
    ("time", ["2026-01-31T00:00Z/2026-01-31T00:30Z"], "2026-01-31T00:00:00+00:00", 30),
    ("time", ["1/31/2026 11:00 PM", "2/1/2026 12:00 AM"], "2026-01-31T23:00:00", 60),
    ("time", ["1/5/2026 23:00", "1/6/2026 0:00"], "2026-01-05T23:00:00", 60),
    ("time", ["5/1/2026 23:00", "6/1/2026 0:00"], "2026-01-05T23:00:00", 60),
    ("time", ['"Sat, January 31st, 2026 1 pm"', '"Sat, January 31st, 2026 2 pm"'], "2026-01-31T13:00:00", 60),
    ("time", ["31-Oct-26 00:00 CET", "31-Oct-26 00:10 CET"], "2026-10-31T00:00:00+01:00", 10),
    ("time", ["202601310000", "202601310015"], "2026-01-31T00:00:00", 15),
    ("time", ["2026013100", "2026013101"], "2026-01-31T00:00:00", 60),
    ("time", ["20260131T000000Z", "20260131T003000Z"], "2026-01-31T00:00:00+00:00", 30),
    ("Timestamp", ["46027", "46027.0034722222"], "2026-01-05T00:00:00", 5),
    ("timestamp", ["1767571200", "1767572100"], "2026-01-05T00:00:00+00:00", 15),
    ("timestamp", ["1767571200000", "1767572100000"], "2026-01-05T00:00:00+00:00", 15),
    ("Interval ending", ["2026-01-31 00:05", "2026-01-31 00:10"], "2026-01-31T00:00:00", 5),
    (
        "End,Start",
        ["2026-01-31 00:30,2026-01-31 00:00", "2026-01-31 01:00,2026-01-31 00:30"],
        "2026-01-31T00:00:00",
        30,
    ),
    (",time", ["7,2026-01-31 00:00", "9,2026-01-31 02:00"], "2026-01-31T00:00:00", 120),
    ("Date,Time", ["2026-01-31,23:45", "2026-02-01,00:00"], "2026-01-31T23:45:00", 15),
    ("Date,Time", ["2026-01-31,00:00 - 00:14", ",00:15 - 00:29"], "2026-01-31T00:00:00", 15),
    ("Date,Time", ["20260131,0000", "20260131,0030"], "2026-01-31T00:00:00", 30),
    ("Date,Hour Ending", day("01/31/2026", ["23:00", "24:00"]), "2026-01-31T22:00:00", 60),
    ("Date,HE", day("2026-01-31", ["HE01", "HE02"]), "2026-01-31T00:00:00", 60),
    ("Date,Hour", day("2026-01-31", range(24)) + day("2026-02-01", [0]), "2026-01-31T00:00:00", 60),
    ("Date,Hour,Minute", day("2026-01-31", ["0,0", "0,30", "1,0"]), "2026-01-31T00:00:00", 30),
    ("Date,Hour,Interval", day("2026-01-31", ["1,1", "1,2", "2,1", "2,2"]), "2026-01-31T00:00:00", 30),
    ("SETTLEMENT_DATE,SETTLEMENT_PERIOD", day("31-JAN-2026", range(1, 49)), "2026-01-31T00:00:00", 30),
    ("date,period", day("2026-01-31", HOURS) + day("2026-02-01", range(25, 49)), "2026-01-31T00:00:00", 60),
    ("date,period", day("2026-01-31", [1, 2, 3]), "2026-01-31T00:00:00", 60),
    ("Year,Month,Day,Period", day("2026,1,31", range(1, 289)), "2026-01-31T00:00:00", 5),
    ("date", ["2026-01-31"] * 96 + ["2026-02-01"] * 96, "2026-01-31T00:00:00", 15),
    ("date", ["01/01/2026", "01/02/2026", "01/03/2026"], "2026-01-01T00:00:00", 1440),
    ("time", ["23:30", "23:45", "00:00"], None, 15),
    ("hour", ["00:00-00:30", "00:30-01:00"], None, 30),
    ("time", ["Jan 5 00:00", "Jan 5 00:30"], None, 30),
    ("time", ["00.00", "00.15", "00.30"], None, 15),
    ("hour", [0, 0.25, 0.5], None, 15),
    ("hour", [0, 0.083, 0.167, 0.25], None, 5),
    ("hour", [0, 100, 200], None, 60),
    ("hour", [1, 1, 2, 2, 3, 3], None, 30),
    ("Time (min)", [0, 5, 10], None, 5),
    ("hour", [*HOURS, *HOURS], None, 60),
    ("day,period", ["1,1", "1,2", "2,1", "2,2"], None, 60),
    ("t", ["t1", "t2", "t3"], None, 60),
    ("date", ["2026-01-31"] * 3, None, 60),
]


@pytest.mark.parametrize(("header", "rows", "start", "minutes"), SPELLINGS)
def test_spellings(demand, header, rows, start, minutes):
    case = demand(sheet(header, rows))
    assert (case.start and case.start.isoformat(), case.period_minutes) == (start, minutes)
    assert (case.periods, case.warnings, case.clock_changes) == (len(rows), (), ())


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        (
            "time",
            [f"2026-01-05 0{hour}:00" for hour in (3, 2, 1)],
            ":3: time: '2026-01-05 02:00' comes before",
        ),
        (
            "time",
            [f"2026-01-05 0{hour}:00" for hour in (0, 1, 3, 4)],
            ":4: time: '2026-01-05 03:00' comes 2 hours",
        ),
        ("time", [f"2026-03-22 0{hour}:00" for hour in (0, 1, 3, 4)], ":4: "),  # a Sunday, but a week early
        ("Time (UTC)", [f"2026-03-29 0{hour}:00" for hour in (0, 1, 3, 4)], ":4: "),
        (
            "time",
            [f"2026-10-25 0{hour}:00" for hour in (1, 2, 2, 2, 3)],
            ":5: time: '2026-10-25 02:00' repeats",
        ),
        ("time", ["2026-01-05 00:00"] * 2, ":3: time: '2026-01-05 00:00' repeats"),
        ("time", ["2026-01-05 00:00", "2026-01-05 25:00"], ":3: time: '2026-01-05 25:00' is not a time"),
        ("time", ["2026-01-05 00:00Z", "2026-01-05 01:00"], ":3: time: '2026-01-05 01:00': only some"),
        ("time", ["00:00 - 00:15", "01:00 - 01:15"], ":3: "),
        ("time", ["13/01/2026", "01/14/2026"], "another order"),
        ("time", ["10:00", "09:00", "08:00"], "newest first"),
        ("date,hour", day("2026-01-05", [1, 2, 4, 5]), ":4: hour: '2026-01-05 4' comes 2 hours"),
        ("date,hour", day("2026-01-05", range(1, 24)) + day("2026-01-06", HOURS), ":25: "),
        ("Hour of day", [1, 10, 2], ":4: Hour of day: hour 2 follows hour 10"),
        ("hour", [3, 2, 1], ":3: hour: hour 2 follows hour 3"),
        ("hour", [1, 2, 2, 3], ":4: hour: hour 2 follows hour 2"),
    ],
)
def test_rows_out_of_step_are_refused(demand, refusal, header, rows, words):
    assert words in refusal(demand, sheet(header, rows))


@pytest.mark.parametrize("zone", ["Europe/Madrid", "Europe/Dublin", "America/Chicago", "Australia/Adelaide"])
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("with_offsets", [False, True])
def test_a_change_of_clock_is_no_fault(demand, zone, minutes, with_offsets):
    first, periods = datetime(2026, 3, 1, tzinfo=UTC), 250 * 1440 // minutes
    local = [(first + timedelta(minutes=minutes * n)).astimezone(ZoneInfo(zone)) for n in range(periods)]
    written = [(time if with_offsets else time.replace(tzinfo=None)).isoformat() for time in local]
    case = demand(sheet("time", written))
    assert (case.period_minutes, len(case.clock_changes), case.warnings) == (minutes, 2, ())
    assert [time.isoformat() for time in times_of(case)] == written


@pytest.mark.parametrize(
    ("header", "rows", "change"),
    [
        ("date,hour", day("2026-03-29", range(1, 24)) + day("2026-03-30", HOURS), (3, 60)),
        ("date,hour", day("2026-10-25", range(1, 26)) + day("2026-10-26", HOURS), (4, -60)),
        ("date,HE", day("2026-03-08", [1, 2, *range(4, 25)]), (3, 60)),
        ("date,hour ending", day("2026-11-01", ["01:00", "02:00", "02:00*", "03:00"]), (3, -60)),
    ],
)
def test_a_day_of_23_or_25_numbered_hours(demand, header, rows, change):
    case = demand(sheet(header, rows))
    assert (case.period_minutes, case.clock_changes, case.warnings) == (60, (change,), ())


def test_days_may_be_skipped_with_a_warning(demand):
    case = demand(sheet("time", ["2028-02-28 22:00Z", "2028-02-28 23:00Z", "2028-03-01 00:00Z"]))
    assert "load.csv:4: time: whole days are skipped" in case.warnings[0]
    assert times_of(case)[-1].isoformat() == "2028-03-01T00:00:00+00:00"


def test_day_and_month_are_never_guessed(demand):
    text = sheet("time", ["01/05/2026 00:00", "01/05/2026 00:30"])
    case = demand(text)
    assert (case.start, case.period_minutes) == (None, 30)
    assert "2026-05-01 or 2026-01-05" in case.warnings[0]
    assert demand(text, "start: 2026-01-05").warnings == ()


def test_the_keys_win_over_the_file_with_a_warning(demand):
    case = demand(
        sheet("time", ["2026-01-05 00:00", "2026-01-05 00:30"]), "period_minutes: 60\nstart: 2027-01-01"
    )
    assert (case.period_minutes, case.start, len(case.warnings)) == (60, datetime(2027, 1, 1), 2)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            ["2026-01-06 00:00Z", "2026-01-06 01:00Z"],
            "wind.csv:2: time: the rows begin at 2026-01-06 00:00+00:00",
        ),
        (
            ["2026-01-05 00:00+01:00", "2026-01-05 01:00+01:00"],
            "but those of load.csv at 2026-01-05 00:00+00:00",
        ),
        (["2026-01-05 00:00Z", "2026-01-05 00:30Z"], "30 minutes apart, but those of load.csv are 60"),
        (["2026-01-05 01:00+01:00", "2026-01-05 02:00+01:00"], None),
        (["05/01/2026 00:00", "05/01/2026 01:00"], None),
    ],
)
def test_two_files_must_agree(demand, write, refusal, rows, words):
    write(sheet("time", rows).replace("demand", "wind"), "wind.csv")
    given = (
        sheet("time", ["2026-01-05 00:00Z", "2026-01-05 01:00Z"]),
        "renewables: [{name: wind, p_max: wind.csv}]",
    )
    if words:
        assert words in refusal(demand, *given)
    else:
        assert demand(*given).warnings == ()


@pytest.mark.parametrize(
    "line",
    ["start: soon", "start: 01/05/2026", "start: 2026-02-30", "start: 2026-01-01\nclock_changes: [[2, 700]]"],
)
def test_a_bad_start_is_refused(faults, line):
    (fault,) = faults(f"demand: [1, 2]\n{UNIT}{line}")
    assert fault.key == line.split("\n")[-1].partition(":")[0]


def test_a_step_without_a_unit_is_doubted_unless_the_case_has_it(demand):
    text = sheet("time", [0, 15, 30])
    assert "load.csv:3: time: the column rises by 15, but a period lasts 60" in demand(text).warnings[0]
    assert demand(text, "period_minutes: 15").warnings == ()


def test_months_are_no_periods(demand):
    for rows in (["2026-01", "2026-02"], ["2026-01-01", "2026-02-01", "2026-03-01"]):
        case = demand(sheet("date", rows))
        assert (case.start, case.period_minutes, len(case.warnings)) == (None, 60, 1)
