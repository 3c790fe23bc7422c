"""A bad case is refused once, with the file, line, key and mend of every fault."""

import pytest

from marketclear.model.errors import CaseError
from marketclear.readers import limits
from marketclear.readers.load import load_case
from tests.readers.samples import AUCTION, BY_FILE, PGLIB, UC

SLIPS = {
    "uc.yaml": [
        ("reserve: 10", "reserv: 10", 6, "reserv", "Did you mean 'reserve'?"),
        ("reserve: 10", "demand: 10", 6, "demand", "first given on line 5"),
        ("reserve: 10", "Demand: 10", 6, "Demand", "repeats the key demand"),
        ("reserve: 10", "reserve: [1]", 6, "reserve", "has 1 values, but the case has 3 periods"),
        ("reserve: 10", "reserve: []", 6, "reserve", "has 0 values"),
        ("reserve: 10", "reserve: 1\nreserve_fraction: 0.1", 7, "reserve_fraction", "together with reserve"),
        ("reserve: 10", "reserve_fraction: 7", 6, "reserve_fraction", "from 0 to 1"),
        ("reserve: 10", "reserve_fraction: 7%", 6, "reserve_fraction", "0.07"),
        ("reserve: 10", "reserve: 1,5", 6, "reserve", "decimal point"),
        ("reserve: 10", "reserve: 1e300", 6, "reserve", "beyond the limit"),
        ("reserve: 10", "format: 2", 6, "format", "the only value"),
        ("reserve: 10", "reserve: !!python/name:os.system", 6, "", "tag"),
        ("reserve: 10", "---", 7, "", "second YAML document"),
        ("150.5", ".nan", 5, "demand[period 2]", "NaN"),
        ("150.5", "\n  .inf", 6, "demand[period 2]", "finite"),
        ("150.5", "~", 5, "demand[period 2]", "is empty"),
        ("120]", "120", 6, "", "starts on line 5"),
        ("kind: uc", "kind: ucc", 1, "kind", "auction, uc, network"),
        ("name: wind", "name: B", 20, "renewables[B].name", "already used on line 11"),
        ("    p_max: 80\n", "", 11, "units[B].p_max", "is missing"),
        ("    p_max: 80", "\tp_max: 80", 13, "", "not tabs"),
        ("p_min: 20", "p_min: 90", 12, "units[B].p_min", "90 is above p_max 80"),
        ("p_min: 1,", "p_min: [1, 16, 1],", 20, "renewables[wind].p_min", "in period 2"),
        ("[50, 1000]", "[50, 1500]", 14, "units[B].cost_curve", "not convex: at 50 MW"),
        ("[50, 1000]", "[10, 1000]", 14, "units[B].cost_curve", "rising MW"),
        ("[50, 1000]", "[50]", 14, "units[B].cost_curve", "pairs"),
        ("[80, 1900]", "[90, 2900]", 14, "units[B].cost_curve", "end it at 80 MW"),
        ("ramp_fraction: 0.5", "linear_cost: 5", 14, "units[B].cost_curve", "together with linear_cost"),
        ("[4, 900]", "[1, 900]", 15, "units[B].startup_tiers", "rising hours"),
        ("[4, 900]", "[4, 9]", 15, "units[B].startup_tiers", "never fall"),
        ("initial_hours: 3", "initial_hours: 0", 10, "units[Süd].initial_hours", "neither on nor off"),
        ("initial_hours: 3", "initial_hours: -3", 10, "units[Süd].initial_power", "is off"),
        ("initial_power: 50", "initial_power: 5", 10, "units[Süd].initial_power", "10 to 100 MW"),
        ("3, initial_power: 50", "-0.5", 10, "units[Süd].must_run", "0.5 h of its minimum 1 h"),
        ("must_run: true", "must_run: maybe", 10, "units[Süd].must_run", "true or false"),
        ("0.01", "-0.01", 8, "units[Süd].quadratic_cost", "at least 0"),
        ("20.5", "20,5", 8, "units[Süd].5", "decimal point"),
    ],
    "auction.yaml": [
        ("pro-rata", "prorata", 3, "tie_break", "Did you mean 'pro-rata'?"),
        ("{name: B, p_max: 40, quadratic_cost: 0.5}", "B", 6, "bids[#2]", "expected a record"),
        ("name: B, ", "", 6, "bids[#2].name", "is missing"),
    ],
    "network.yaml": [
        ("bus: 2,", "bus: no,", 13, "consumers[C].bus", "unknown bus 'no'. Did you mean 'NO'?"),
        ('to: "2"', "to: 1", 6, "lines[a].to", "starts and ends"),
        (" price: 0,", "", 13, "consumers[C].price", "dispatchable_fraction is above 0"),
        ("[10, 11]", "[10, 11, 12]", 9, "suppliers[S].linear_cost", "has 3 values"),
        ("[[0, 0], [10, 300]]", "[[0, 0]]", 11, "suppliers[T].cost_curve", "two points"),
    ],
}


@pytest.mark.parametrize(
    ("name", "slip"),
    [pytest.param(name, slip, id=slip[1]) for name, slips in SLIPS.items() for slip in slips],
)
def test_one_slip_gives_one_fault(faults, name, slip):
    old, new, line, key, words = slip
    (fault,) = faults(BY_FILE[name].replace(old, new), name)
    assert (fault.line, fault.key) == (line, key)
    assert words in str(fault)


def test_all_faults_come_at_once_in_reading_order(faults):
    text = UC.replace("150.5", "nan").replace("ramp_up", "rampup").replace("p_min: 20", "p_min: 90")
    found = faults(text.replace("[5, 15, 25]", "[5, 15]") + "name: twice\n")
    assert [fault.line for fault in found] == [5, 10, 12, 20, 21]


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ('"ramp_up_limit": 15.0', '"ramp_up_limit": NaN', "thermal_generators.on.ramp_up_limit"),
        ('"ramp_up_limit": 15.0', '"ramp_up_limit": true', "thermal_generators.on.ramp_up_limit"),
        ('"ramp_up_limit": 15.0', '"ramp_up_limit": null', "thermal_generators.on.ramp_up_limit"),
        ('"time_up_t0": 4', '"time_up_t0": -1', "thermal_generators.on.time_up_t0"),
        ('"power_output_t0": 20.0', '"power_output_t0": 2', "thermal_generators.on.power_output_t0"),
        ('"reserves"', '"reserve"', "reserve"),
        ('"off": {', '"on": {', "on"),
        ('"name": "off",', '"name": "off",,', ""),
    ],
)
def test_pglib_faults_have_the_files_own_keys_and_lines(faults, old, new, key):
    (fault,) = faults(PGLIB.replace(old, new, 1), "day.json")
    assert (fault.line, fault.key) == (PGLIB.count("\n", 0, PGLIB.index(old)) + 1, key)


def test_pglib_periods_must_match(faults):
    assert "time_periods is 3" in faults(PGLIB.replace('periods": 2', 'periods": 3'), "day.json")[0].problem


def test_another_kind_names_its_command(write):
    with pytest.raises(CaseError, match=r"case.yaml:1: kind: .*Run `clear auction "):
        load_case(write(AUCTION), "uc")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("# only this", "found nothing"),
        ("a,b\n1,2", "keys of a case"),
        (b"PK\3\4\0\0abcd", "not a text"),
    ],
)
def test_what_is_no_case(faults, content, words):
    assert words in faults(content)[0].problem


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "absent.yaml", tmp_path):
        with pytest.raises(CaseError, match="cannot read the file"):
            load_case(path)


def test_nesting_and_aliases_are_limited(faults):
    assert "32 levels" in faults("demand: " + "[" * 100_000)[0].problem
    assert "32 levels" in faults("[" * 100_000, "deep.json")[0].problem
    assert "no anchor" in faults("units: &self [*self]")[0].problem
    levels = "".join(f"- &a{level + 1} [{f'*a{level}, ' * 10}]\n" for level in range(20))
    assert "aliases expand" in faults(f"units:\n- &a0 [1]\n{levels}")[0].problem


@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 100), ("PERIODS", 2), ("RECORD_PERIODS", 5)])
def test_sizes_are_limited(faults, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    assert "the limit of" in faults(UC)[0].problem


def test_units_and_faults_are_limited(faults, write):
    write("name,p_max\n" + "A,1\n" * (limits.UNITS + 1), "units.csv")
    assert "100,001 units are beyond" in faults("demand: 1\nunits: units.csv")[0].problem
    found = faults("demand: 1\nbids: units.csv")
    assert (len(found), found[-1].problem) == (limits.FAULTS + 1, "reading stopped after 500 faults")
