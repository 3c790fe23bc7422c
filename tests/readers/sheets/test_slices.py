from datetime import date, datetime

import pytest

from marketclear import OptionError, load_case
from marketclear.readers.keys.key import Holds
from marketclear.readers.markets.specs import SPECS
from marketclear.readers.writers.case_tree import case_tree
from tests.cli.running import clear
from tests.readers.samples import contents


def market(rows, start):
    def series(first):
        return [first + row for row in rows]

    return {
        "name": "n",
        "start": start,
        "period_minutes": 30,
        "load_scale": [1 + row / 8 for row in rows],
        "reserve": series(1),
        "shed_price": series(900),
        "lines": [{"from": "a", "to": "b", "reactance": 0.1, "limit": series(50)}],
        "links": [{"name": "dc", "from": "a", "to": "b", "limit": series(5)}],
        "suppliers": [{"name": "S", "bus": "a", "p_max": series(500), "linear_cost": series(20)}],
        "consumers": [{"name": "C", "bus": "b", "demand": series(10)}],
    }


LONG = market(range(6), "2026-01-05 23:00+01:00")


def without_slice(case):
    return contents(case) | {"slice_of": None}


@pytest.mark.parametrize(
    "first",
    [3, "3", "2026-01-06", "2026-01-06 00:00", "2026-01-05T23:00Z", date(2026, 1, 6), datetime(2026, 1, 6)],
)
def test_a_slice_is_the_case_cut_by_hand(first):
    by_hand = load_case(market(range(2, 5), "2026-01-06 00:00+01:00"))
    assert without_slice(load_case(LONG, first=first, hours=1.5)) == contents(by_hand)


def test_either_end_may_be_left_open():
    assert [load_case(LONG, first=6).periods, load_case(LONG, hours=1).periods] == [1, 2]


def test_series_in_files_are_read_and_cut_as_lists_are(tmp_path):
    tree = case_tree(load_case(LONG))
    spec = SPECS[tree["kind"]]
    owners = [
        (tree, spec.settings),
        *((r, listed.keys) for n, listed in spec.lists.items() for r in tree.get(n, ())),
    ]
    for number, (record, keys) in enumerate(owners):
        for key in (key for key in record if key in keys and keys[key].holds is Holds.SERIES):
            path = tmp_path / f"{number}{key}.csv"
            path.write_text("\n".join(map(str, [key, *record[key]])))
            record[key] = path
    assert contents(load_case(tree, first=2, hours=2)) == contents(load_case(LONG, first=2, hours=2))


def test_an_energy_limit_is_shared_out_with_a_warning():
    case = load_case(LONG | {"override": {"suppliers": {"S": {"energy_limit": 600}}}}, hours=1)
    assert case.suppliers.energy_limit.tolist() == [200]
    assert "33.33%" in case.warnings[0]


def test_a_slice_keeps_its_changes_of_clock():
    changing = LONG | {"clock_changes": [[2, 60], [5, -60]]}
    case = load_case(changing, first=3)
    assert (case.start.isoformat(), case.clock_changes) == ("2026-01-06T01:00:00+02:00", ((3, -60),))


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"first": 7}, "periods 1 to 6"),
        ({"first": "2026-01-06 00:10"}, "no period begins then"),
        ({"first": "01/06/2026"}, "give a period, or a time"),
        ({"first": 5, "hours": 2}, "has only 1 from there"),
        ({"hours": 0.7}, "not a whole number"),
        ({"hours": -1}, "above 0"),
    ],
)
def test_a_slice_that_the_case_lacks_is_refused(where, words):
    with pytest.raises(OptionError, match=words):
        load_case(LONG, **where)


def test_a_sliced_result_has_its_times_and_verifies(write, tmp_path):
    case = write("start: 2026-01-05\ndemand: [1, 2, 3, 4]\nunits: [{name: A, p_max: 9, linear_cost: 10}]")
    out = tmp_path / "out"
    assert clear("uc", case, "--from", "2026-01-05 01:00", "--hours", 2, "--out", out).exit_code == 0
    prices = (out / "prices.csv").read_text()
    assert prices.startswith("period,time,energy_price")
    assert "\n2,2026-01-05T02:00:00,10.000000" in prices
    assert "cost,50.000000" in (out / "summary.csv").read_text()
    assert clear("verify", case, out).exit_code == 0
    (out / "prices.csv").write_text(prices.replace("T02", "T03"))
    assert "period 2 begins at 2026-01-05T03:00:00" in clear("verify", case, out).stdout
    assert "  3, 4\n" in clear("convert", case, "--from", 3).stdout
