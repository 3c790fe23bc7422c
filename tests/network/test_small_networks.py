"""Invented networks whose answers can be worked out by hand."""

from math import radians

import pytest

from marketclear.api.network import clear_network
from marketclear.ipm.program import Status
from marketclear.model.errors import CaseError, OptionError
from marketclear.network import clearing
from tests.network.markets import METHODS, clear, column, line, load, make_case, supplier

A_AT_1 = supplier("A", 1, 200, 10)


def exactly(values):
    return pytest.approx(values, abs=1e-8)


def two_suppliers(lines, bus, demand, **keys):
    suppliers = [A_AT_1, supplier("B", bus, 200, 50)]
    return make_case(lines=lines, suppliers=suppliers, consumers=[load(bus, demand)], **keys)


def one_bus(suppliers, demand, **keys):
    return make_case(suppliers=suppliers, consumers=[load(1, demand)], **keys)


@pytest.fixture(params=METHODS.values(), ids=METHODS)
def method(request):
    return request.param


def test_a_nodal_price_can_be_negative(method):
    result = clear(two_suppliers([line(1, 2), line(1, 3), line(2, 3, limit=20)], 3, 120), **method)
    assert result.summary["cost"] == exactly(3600)
    assert column(result, "prices", "energy_price") == exactly([10, -30, 50])


def test_islands_have_their_own_prices(method):
    suppliers = [supplier("A", 1, 100, 10), supplier("B", 3, 100, 40)]
    case = make_case(
        lines=[line(1, 2), line(3, 4)], suppliers=suppliers, consumers=[load(2, 50), load(4, 30)]
    )
    result = clear(case, **method)
    assert result.summary["cost"] == exactly(1700)
    assert column(result, "prices", "system_part") == exactly([10, 10, 40, 40])
    assert column(result, "prices", "energy_price") == exactly([10, 10, 40, 40])


def test_zero_reactance_ties_the_angles(method):
    result = clear(two_suppliers([line(1, 2, 0, limit=30), line(1, 3), line(2, 3)], 3, 100), **method)
    assert result.summary["cost"] == exactly(2600)
    assert column(result, "prices", "energy_price") == exactly([10, 90, 50])
    assert column(result, "prices", "angle")[1] == exactly(0)


def test_parallel_ties_both_carry_their_limit(method):
    ties = [line(1, 2, 0, limit=30), line(2, 1, 0, limit=10)]
    result = clear(two_suppliers(ties, 2, 100), **method)
    assert column(result, "flows", "flow") == exactly([30, -10])
    assert column(result, "flows", "shadow_price") == exactly([40, 40])


def test_parallel_lines_in_opposite_directions(method):
    result = clear(two_suppliers([line(1, 2, 0.1, limit=60), line(2, 1, 0.2, limit=60)], 2, 150), **method)
    assert result.summary["cost"] == exactly(3900)
    assert column(result, "flows", "flow") == exactly([60, -30])


def test_the_two_dc_models_differ_in_tap_shift_and_resistance():
    case = two_suppliers([line(1, 2, resistance=0.1, tap=0.5, shift_degrees=1, angle_max_degrees=3)], 2, 150)
    assert column(clear(case), "flows", "flow") == exactly([100 * radians(2) / 0.05])
    assert column(clear(case, dc_model="series"), "flows", "flow") == exactly([100 * radians(3) * 5])


def test_short_periods_scale_ramps_and_costs(method):
    suppliers = [supplier("A", 1, 100, 20, ramp_up=60, initial_power=40), supplier("B", 1, 100, 50)]
    result = clear(one_bus(suppliers, [80, 80], period_minutes=15), **method)
    assert result.summary["cost"] == exactly(1062.5)
    assert column(result, "schedule", "power")[::3] == exactly([55, 70])
    assert column(result, "prices", "energy_price") == exactly([50, 50])


@pytest.mark.parametrize(("demand", "price"), [(0, 10), (100, 10), (150, 30), (200, 30)])
def test_a_price_that_is_not_unique_is_the_cost_of_the_last_mw(method, demand, price):
    result = clear(one_bus([supplier("B", 1, 100, 30), supplier("A", 1, 100, 10)], demand), **method)
    assert column(result, "prices", "energy_price") == exactly([price])


def test_a_line_that_is_just_full_has_no_shadow_price(method):
    result = clear(two_suppliers([line(1, 2, limit=100)], 2, 100), **method)
    assert column(result, "prices", "energy_price") == exactly([10, 10])
    assert column(result, "flows", "shadow_price") == exactly([0])


def test_twin_lines_share_their_shadow_price(method):
    result = clear(two_suppliers([line(1, 2, limit=30, name=name) for name in "xy"], 2, 100), **method)
    assert column(result, "flows", "shadow_price") == exactly([40, 40])


def test_a_bus_with_nothing_on_it_has_price_zero(method):
    result = clear(two_suppliers([line(1, 2)], 2, 100, buses=[1, 2, 3]), **method)
    assert column(result, "prices", "energy_price") == exactly([10, 10, 0])


def test_tied_offers_share_power_and_reserve_pro_rata(method):
    suppliers = [supplier("A", 1, 60, 20), supplier("B", 1, 40, 20), supplier("C", 1, 100, 50)]
    result = clear(one_bus(suppliers, 50, reserve=15), **method)
    assert column(result, "schedule", "power") == exactly([30, 20, 0, 50])
    assert column(result, "schedule", "reserve") == exactly([3, 2, 10, 0])


def test_scarce_reserve_is_priced_at_the_margin_that_it_displaces(method):
    suppliers = [supplier("A", 1, 100, 10, reserve_cost=2), supplier("B", 1, 100, 30, reserve_max=0)]
    result = clear(one_bus(suppliers, [50, 120], reserve=20), **method)
    assert column(result, "prices", "reserve_price") == exactly([2, 22])
    assert column(result, "schedule", "power") == exactly([50, 0, 50, 80, 40, 120])


def test_sharing_stops_at_a_line_limit(method):
    suppliers = [supplier("A", 1, 100, 20), supplier("B", 2, 100, 20)]
    case = make_case(lines=[line(1, 2, limit=10)], suppliers=suppliers, consumers=[load(2, 80)])
    assert column(clear(case, **method), "schedule", "power") == exactly([10, 70, 80])


def test_sharing_stops_at_a_ramp_from_a_settled_period(method):
    slow = supplier("A", 1, 100, 20, ramp_up=10, ramp_down=10)
    case = one_bus([slow, supplier("B", 1, 100, 20)], [0, 80, 100, 120])
    assert column(clear(case, **method), "schedule", "power")[::3] == exactly([0, 10, 20, 30])


def test_stand_ins_for_infinity_cost_no_accuracy(method):
    suppliers = [supplier("A", 1, 1e6, 10, ramp_up=3), supplier("B", 1, 1e9, 10.001)]
    result = clear(one_bus(suppliers, [1.123, 9], reserve=0.5), **method)
    assert column(result, "prices", "energy_price") == exactly([9.999, 10.001])
    assert column(result, "schedule", "power") == exactly([1.123, 0, 1.123, 4.123, 4.877, 9])


def test_huge_bids_do_not_blur_close_offers(method):
    consumers = [load(1, 50, dispatchable_fraction=1, price=1e6, name=name) for name in "xyz"]
    suppliers = [supplier("A", 1, 100, 10), supplier("B", 1, 100, 10.0001)]
    result = clear(make_case(suppliers=suppliers, consumers=consumers), **method)
    assert column(result, "schedule", "power") == exactly([100, 50, 50, 50, 50])


def test_independent_periods_are_cleared_in_stretches():
    demand = [50, 150] * 150
    result = clear(one_bus([supplier("A", 1, 100, 10), supplier("B", 1, 100, 30)], demand))
    assert column(result, "prices", "energy_price") == exactly([10, 30] * 150)


def test_a_long_horizon_with_ramps():
    suppliers = [supplier("A", 1, 100, 10, ramp_up=30), supplier("B", 2, 100, 30)]
    case = make_case(
        lines=[line(1, 2, limit=70)], suppliers=suppliers, consumers=[load(2, [20, 80, 80] * 400)]
    )
    assert column(clear(case), "schedule", "power")[::3] == exactly([20, 50, 70] * 400)


def test_a_fallback_is_named_in_the_summary(monkeypatch):
    find_optimum = clearing.find_optimum

    def only_highs(market, grid, method, progress):
        return find_optimum(market, grid, method, progress) if method.solver == "highs" else Status.STALLED

    monkeypatch.setattr(clearing, "find_optimum", only_highs)
    result = clear_network(one_bus([A_AT_1], 50))
    assert (result.summary["solver"], result.summary["cost"]) == ("highs", 500)
    assert "HiGHS" in result.summary["fallback"]
    assert result.summary["fallback"] in result.warnings


def test_reactances_that_cancel_are_refused():
    with pytest.raises(CaseError, match="cancel"):
        clear(two_suppliers([line(1, 2, 0.1), line(2, 1, -0.1)], 2, 10))


def test_a_cost_without_a_lower_bound_is_refused():
    unlimited = [supplier("A", 1, float("inf"), 10), supplier("B", 1, 0, 20, p_min=float("-inf"))]
    with pytest.raises(CaseError, match="no lower bound"):
        clear(one_bus(unlimited, 50))


@pytest.mark.parametrize(
    "options", [{"solver": "x"}, {"dc_model": "ac"}, {"solver": "highs", "newton": "full"}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(OptionError):
        clear(one_bus([A_AT_1], 50), **options)
