"""`clear explain` on simulations that can be rolled by hand."""

import json
from functools import partial

import pytest

from marketclear import load_case
from marketclear.explain.question import explain
from marketclear.simulation.replay import replay
from tests.cli.running import clear
from tests.simulation.small import market, rolled, supplier

CHEAP, DEAR = supplier("A", 100, 10), supplier("B", 100, 50)
STORE = {"name": "S", "charge_max": 40, "discharge_max": 40, "energy_max": 20, "charge_efficiency": 0.8}
both_kinds = pytest.mark.parametrize("kind", ["uc", "network"])


@pytest.fixture
def ask(tmp_path):
    def stored(keys, look_ahead, actual=None):
        case, real, folder = (tmp_path / name for name in ("case.json", "real.json", "out"))
        case.write_text(json.dumps(keys))
        real.write_text(json.dumps(actual))
        options = [
            "--step-hours",
            "1",
            "--look-ahead-hours",
            str(look_ahead),
            *["--real-time", real] * bool(actual),
        ]
        assert clear("simulate", case, "--out", folder, *options).exit_code == 0
        return lambda *words: " ".join(clear("explain", case, folder, *words).stdout.split())

    return stored


@both_kinds
def test_stored_energy(ask, kind):
    question = ask(market([60, 130], CHEAP, DEAR, kind=kind, stores=[STORE]), 1)
    assert "period 1: 10.00 $/MWh It is set by the offer of A, which gives 85 MW" in question("--period", "1")
    assert "period 2: 50.00 $/MWh It is set by the offer of B, which gives 10 MW" in question("--period", "2")
    assert "period 2: 50.00 $/MWh. It is set by the offer of B" in question()
    assert "1,000.00 for energy sold -250.00 for energy bought 750.00 profit" in question("--unit", "S")


@both_kinds
def test_an_energy_limit(ask, kind):
    question = ask(market([40, 40], supplier("H", 50, 5, energy_limit=60), DEAR, kind=kind), 0)
    assert "5.00 $/MWh It is set by the offer of H, which gives 40 MW" in question("--period", "1")
    assert "50.00 $/MWh It is set by the offer of B, which gives 20 MW" in question("--period", "2")


def test_a_cause_may_lie_in_the_look_ahead(ask):
    large = STORE | {"charge_max": 500, "discharge_max": 500, "energy_max": 500}
    text = ask(market([100, 60, 150], CHEAP, DEAR, stores=[large]), 1)("--period", "2")
    assert "period 2: 40.00 $/MWh It is set by the store S, which carries the price of period 3" in text
    assert "the window that cleared periods 2-3" in text


def test_a_window_starts_from_what_happened_in_real_time(ask):
    forecast, actual = (
        market([first, 40], supplier("H", 50, 5, energy_limit=60), DEAR) for first in (10, 45)
    )
    question = ask(forecast, 0, actual)
    assert "50.00 $/MWh It is set by the offer of B, which gives 25 MW" in question("--period", "2")
    assert "With the real-time market, its profit is" in question("--unit", "H")


def test_prices_that_a_window_does_not_repeat_get_no_cause():
    case = load_case(keys := market([60, 130], CHEAP, DEAR))
    result = rolled(keys, step_hours=1, look_ahead_hours=0)
    result.details["prices"]["energy_price"][1] = 49.0
    assert "cannot be told" in explain(case, result, 2, replay=partial(replay, case, result))[1]
