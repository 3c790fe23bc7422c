"""`clear explain` on result folders: units, surprises, and questions that have no answer."""

import json

import pytest

from tests.cli.running import CASES, clear
from tests.explain.test_prices import sums
from tests.uc.network_cases import EVERYTHING
from tests.uc.test_field_cases import BACKUP, SCHEDULES, always_on, unit


@pytest.fixture
def ask(tmp_path):
    def stored(keys, *options):
        case, folder = tmp_path / "case.json", tmp_path / "out"
        case.write_text(json.dumps({"kind": "uc"} | keys))
        assert clear(keys.get("kind", "uc"), str(case), "--out", str(folder), *options).exit_code == 0

        def question(*words, code=0):
            done = clear("explain", str(case), str(folder), *words)
            assert done.exit_code == code, done.output
            return done.output

        return question

    return stored


PEAK = {
    "demand": [80, 150],
    "units": [
        always_on("base", 100, 20),
        unit("peaker", 20, 100, 40, startup_cost=500),
        unit("dear", 0, 50, 90, no_load_cost=5),
        unit("slow", 10, 50, 30, startup_cost=9000),
    ],
}


def test_a_unit_that_runs_at_a_loss(ask):
    text = ask(PEAK)("--unit", "peaker")
    assert "Period 2: between its limits, with the price above its marginal cost" in text
    assert " ".join(text.split()).count(
        "2,250.00 for energy -2,000.00 its energy offers -500.00 its start-up"
    )
    assert "-250.00  profit" in text
    assert "would gain $250.00 if it could" in text


def test_units_that_stay_off(ask):
    question = ask(PEAK)
    assert "never passes its energy offer, which starts at 90.00" in question("--unit", "dear")
    assert "passes its energy offer in period 2, but too little" in question("--unit", "slow")


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("start-up limit", "Period 1: at its start-up limit"),
        ("ramp after a start", "Periods 2-3: rising as fast as its ramp allows"),
        ("fractional up time", "no choice in periods 1-2: its minimum up time from before period 1"),
    ],
)
def test_what_holds_a_unit(ask, name, phrase):
    units, demand, *_ = SCHEDULES[name]
    assert phrase in ask({"units": units, "demand": demand})("--unit", "A")


def test_the_books_of_every_kind_of_participant_add_up(ask):
    question = ask(EVERYTHING, "--pricing", "marginal")
    for records in ("units", "renewables", "suppliers", "consumers", "contracts", "links"):
        for record in EVERYTHING[records]:
            lines = question("--unit", record["name"]).splitlines()
            assert not any("not accounted" in line for line in lines)
            for total in (line for line in lines if line.endswith("  profit")):
                assert sums(lines) == [pytest.approx(2 * sums([total])[0])]


def test_surprises(ask):
    keys = {"units": [unit("A", 50, 100, 10, min_up_hours=2), always_on("B", 100, 50)], "demand": [100, 10]}
    text = ask(keys)()
    assert "The price is negative in period 2" in text
    assert "See --period 2" in text
    text = ask({"units": PEAK["units"][:2], "demand": [80, 150], "currency": "EUR"})()
    assert "above every energy offer in period 2" in text
    assert "peaker earns EUR 250.00 less than its offered cost" in text
    assert (
        "50 MWh of load is shed, in period 2"
        in ask({"units": [BACKUP], "demand": [9, 250], "shed_price": 99})()
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--period", "3"], "periods 1 to 2"),
        (["--period", "0"], "periods 1 to 2"),
        (["--unit", "peeker"], "Did you mean 'peaker'?"),
        (["--period", "1", "--bus", "x"], "no bus 'x'"),
        (["--bus", "x"], "--bus needs --period"),
        (["--unit", "base", "--period", "1"], "neither --period"),
    ],
)
def test_questions_without_an_answer(ask, words, message):
    assert message in ask(PEAK)(*words, code=2)


def test_prices_alone_are_explained_but_not_units(ask):
    question = ask(PEAK, "--prices-only")
    assert "5.00  start-up cost" in question("--period", "2")
    assert "without --prices-only" in question("--unit", "base", code=2)


def test_a_result_of_another_case_is_refused(ask, tmp_path):
    question = ask(PEAK)
    (tmp_path / "case.json").write_text(json.dumps({"kind": "uc"} | PEAK | {"demand": [80, 151]}))
    assert "does not agree" in question(code=2)


def test_an_auction_that_was_cleared_at_another_demand(tmp_path):
    case, folder = str(CASES / "auction-two-sided.yaml"), str(tmp_path)
    clear("auction", case, "--demand", "20", "--pricing", "average", "--out", folder)
    assert "whose average cost is the highest" in clear("explain", case, folder).output
    assert "It pays $800.00" in clear("explain", case, folder, "--unit", "mill").output
