"""What is carried over, and what is paid, in cases whose answers were worked out by hand."""

import pytest

from marketclear import OptionError
from tests.simulation.small import HOURLY, market, of, rolled, supplier, two_days

CHEAP, DEAR = supplier("A", 100, 10), supplier("B", 100, 50)
approx = pytest.approx
both_kinds = pytest.mark.parametrize("kind", ["uc", "network"])


@both_kinds
def test_stored_energy(kind):
    store = {"name": "S", "charge_max": 40, "discharge_max": 40, "energy_max": 20, "charge_efficiency": 0.8}
    keys = market([60, 130], CHEAP, DEAR, kind=kind, stores=[store])
    result = rolled(keys, step_hours=1, look_ahead_hours=1)
    assert of(result, "S") == approx([-25, 20])
    assert result.summary["cost"] == approx(2350)
    assert result.details["prices"]["energy_price"] == approx([10, 50])
    assert result.details["windows"]["cost"] == approx([850, 1500])


@both_kinds
def test_an_energy_limit(kind):
    result = rolled(market([40, 40], supplier("H", 50, 5, energy_limit=60), DEAR, kind=kind), **HOURLY)
    assert of(result, "H") == approx([40, 20])
    assert result.summary["cost"] == approx(1300)
    assert result.details["prices"]["energy_price"] == approx([5, 50])


def test_a_window_leaves_a_store_on_the_line_to_its_final_level():
    store = {"name": "S", "charge_max": 50, "discharge_max": 50, "energy_max": 50, "initial_energy": 40}
    result = rolled(market([60] * 4, DEAR, stores=[store | {"final_energy": 0}]), **HOURLY)
    assert of(result, "S", "level", "storage") == approx([30, 20, 10, 0])


def test_minimum_times_and_ramps_hold_across_edges():
    slow = supplier("slow", 100, 10, p_min=10, ramp_up=20, min_up_hours=4, no_load_cost=[0, 0, 0, 9000, 9000])
    result = rolled(market([90] * 5, DEAR, units=[slow | {"ramp_down": 100}]), **HOURLY)
    assert of(result, "slow") == approx([30, 50, 70, 90, 0])


def test_a_start_is_charged_for_all_the_hours_off():
    tiers = [[1, 100], [3, 700]]
    unit = supplier("U", 100, 10, p_min=50, startup_tiers=tiers, initial_hours=5, initial_power=60)
    result = rolled(market([0, 0, 60, 0, 0, 0, 60], DEAR, units=[unit]), **HOURLY)
    assert result.details["windows"]["cost"] == approx([0, 0, 700, 0, 0, 0, 1300])


def test_a_unit_does_not_start_so_late_that_it_would_run_into_its_outage():
    unit = supplier("U", 100, 10, min_up_hours=3, commitment=[None, None, 0, None])
    assert of(rolled(market([50] * 4, DEAR, units=[unit]), **HOURLY), "U") == approx([0, 0, 0, 50])


def test_a_loss_on_one_day_is_made_whole_whatever_the_next_day_earns():
    unit = supplier("U", 100, 10, p_min=10, startup_cost=600)
    keys = market([50, 50, 150, 150], DEAR, units=[unit], period_minutes=720)
    result = rolled(keys, step_hours=12, look_ahead_hours=0, pricing="marginal")
    assert of(result, "U", "side_payment", "daily_profits") == approx([600, 0])
    assert of(result, "U", "profit", "profits") == approx([40 * 100 * 24])


def test_totals_by_month_and_by_tag():
    result = rolled(two_days())
    assert result.details["months"]["month"].tolist() == ["2026-01", "2026-02"]
    assert result.details["months"]["cost"] == approx(result.details["days"]["cost"])
    assert result.details["tag_totals"]["cost"] == approx(
        [*of(result, "coal", "cost", "profits"), *of(result, "gas", "cost", "profits")]
    )


@both_kinds
def test_deviations_settle_at_the_prices_of_shorter_periods(kind):
    forecast = market([80, 80], CHEAP, DEAR, kind=kind)
    result = rolled(forecast, market([70, 120, 80, 80], CHEAP, DEAR, kind=kind, period_minutes=30), **HOURLY)
    assert result.details["real_time_prices"]["energy_price"] == approx([10, 50, 10, 10])
    assert result.details["profits"]["day_ahead_revenue"] == approx([1600, 0])
    assert result.details["profits"]["real_time_revenue"] == approx([(-100 + 1000) / 2, 1000 / 2])
    assert result.summary["cost"] == approx((700 + 2000) / 2 + 800)


def test_a_quick_unit_starts_in_real_time_and_the_next_window_knows():
    units = [
        supplier("quick", 50, 80, p_min=10, startup_cost=300, min_up_hours=2),
        supplier("slow", 50, 20, p_min=10, startup_cost=300, min_up_hours=3),
    ]
    forecast, actual = (market(load, CHEAP, units=units, shed_price=900) for load in ([90, 90], [120, 90]))
    result = rolled(forecast, actual, quick_start_hours=2, **HOURLY)
    assert of(result, "quick", table="real_time_schedule") == approx([20, 10])
    assert of(result, "quick") == approx([0, 10])
    assert of(result, "slow", table="real_time_schedule") == [0, 0]
    assert of(result, "quick", "side_payment", "daily_profits")[0] == approx(300)
    assert rolled(forecast, actual, **HOURLY).summary["shed_energy"] == approx(20)


def test_rights_are_settled_day_by_day():
    keys = {
        "kind": "network",
        "period_minutes": 1440,
        "lines": [{"from": 1, "to": 2, "reactance": 0.1, "limit": [60, 110]}],
        "suppliers": [supplier("A", 200, 10, bus=1), supplier("B", 200, 50, bus=2)],
        "consumers": [{"name": "town", "bus": 2, "demand": 120}],
        "rights": [{"name": "X", "from": 1, "to": 2, "megawatts": 100}],
    }
    result = rolled(keys)
    assert result.details["daily_rights"]["paid"] == approx([24 * 2400, 24 * 4000])
    assert result.summary["rights_shortfall"] == approx(24 * 1600)


@pytest.mark.parametrize(
    ("actual", "options", "words"),
    [
        (None, {"step_hours": 1.5}, "1.5 hours are not a whole number of periods"),
        (None, {"resume": True}, "resume needs `out`"),
        (market([9] * 2, CHEAP), {}, "the real-time case has 2 hours, and the case 3"),
        (market([9] * 5, CHEAP, period_minutes=40), {}, "40 minutes do not divide"),
    ],
)
def test_what_does_not_fit_is_refused(actual, options, words):
    with pytest.raises(OptionError, match=words):
        rolled(market([9] * 3, CHEAP), actual, **options)


@both_kinds
def test_a_reserve_award_is_bought_back_at_its_real_time_price(kind):
    def keys(load, *products):
        reserves = [{"name": name, "requirement": 10} for name in products]
        offers = [{"unit": "A", "reserve": name, "price": 2} for name in products]
        offers += [{"unit": "B", "reserve": "spin", "price": 8}]
        return market([load], CHEAP, DEAR, kind=kind, reserves=reserves, reserve_offers=offers)

    result = rolled(keys(50, "flex", "spin"), keys(120, "spin"))
    assert result.details["real_time_reserves"]["price"] == approx([8])
    assert result.details["profits"]["day_ahead_revenue"] == approx([500 + 20 + 20, 0])
    assert result.details["profits"]["real_time_revenue"] == approx([50 * 50 - 80, 20 * 50 + 80])


def test_an_award_that_shares_the_ramp_keeps_a_unit_from_stopping_in_the_next_window():
    unit = supplier("U", 100, 10, p_min=10, shutdown_limit=30, no_load_cost=[0, 9000])
    spin = {"name": "spin", "requirement": [20, 0], "shares_ramp": True}
    products = {"reserves": [spin], "reserve_offers": [{"unit": "U", "reserve": "spin"}]}
    assert of(rolled(market([20, 20], DEAR, units=[unit], **products), **HOURLY), "U") == approx([20, 20])
    spin["shares_ramp"] = False
    assert of(rolled(market([20, 20], DEAR, units=[unit], **products), **HOURLY), "U") == approx([20, 0])


@both_kinds
def test_a_cyclic_store_holds_downward_reserve_to_the_end(kind):
    store = {"name": "S", "charge_max": 10, "discharge_max": 10, "energy_max": 50, "cyclic": True}
    down = {"name": "down", "direction": "down", "requirement": 10}
    products = {"reserves": [down], "reserve_offers": [{"unit": "S", "reserve": "down"}]}
    result = rolled(market([50, 50], CHEAP, kind=kind, stores=[store], **products), **HOURLY)
    assert of(result, "S", "award", "awards") == approx([10, 10])


@both_kinds
def test_a_longer_real_time_case_is_cut_with_a_warning(kind):
    result = rolled(market([9] * 2, CHEAP, kind=kind), market([8] * 4, CHEAP, kind=kind), **HOURLY)
    assert result.warnings == ("in real time, only 2 of the 4 periods of 60 minutes are used",)
