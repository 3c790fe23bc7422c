"""Invented networks of the kinds that are easy to get wrong. Each can be solved by hand."""

from math import inf

import numpy as np
import pytest

from marketclear import InfeasibleError
from marketclear.api.uc import clear_uc
from tests.network.markets import line, load, supplier
from tests.uc.network_cases import COMMITTED_TRIANGLE, by_name, by_period, uc_case
from tests.uc.network_reference import Reference

PARALLEL_OUTAGE = {
    "lines": [
        line(1, 2, 0.1, name="strong", limit=100, emergency_limit=120),
        line(2, 1, 0.2, name="weak", limit=60, emergency_limit=70),
    ],
    "contingencies": "all",
    "suppliers": [supplier("A", 1, 200, 10), supplier("B", 2, 200, 50)],
    "consumers": [load(2, 140)],
}
REVERSED_INTERFACE = {
    "lines": [line(1, 2), line(3, 1), line(2, 3)],
    "interfaces": [{"name": "out", "lines": {"1-2": 1, "3-1": -1}, "min": -30, "max": 90}],
    "suppliers": [supplier("A", 1, [200, 10], 10), supplier("B", 3, 200, 50), supplier("C", 1, 200, 80)],
    "consumers": [load(1, [0, 70]), load(3, [120, 0])],
}
REVERSED_OVERLOAD = {
    "buses": [{"name": 1}, {"name": 2}],
    "lines": [line(2, 1, limit=50, overload_price=100)],
    "suppliers": [supplier("A", 1, 200, 10), supplier("B", 2, 30, 50)],
    "consumers": [load(2, 100)],
}
REVERSED_LINK = {
    "links": [{"name": "K", "from": 1, "to": 2, "limit": 100, "loss_fraction": 0.05}],
    "suppliers": [supplier("B", 1, 200, 50), supplier("A", 2, 200, 10)],
    "consumers": [load(1, 76)],
}
NEGATIVE_PRICE_LINK = {
    "links": [{"name": "K", "from": 1, "to": 2, "limit": 100, "loss_fraction": 0.1}],
    "suppliers": [supplier("W", 1, 200, -20)],
    "consumers": [load(2, 45)],
}
# The keys, the cost, the dual bound, output, and the dual and the marginal prices by bus and period.
CASES = {
    "commitment": (COMMITTED_TRIANGLE, 2900, 2820, {"A": [90], "B": [60]}, [10, 32, 54], [10, 30, 50]),
    "outage": (PARALLEL_OUTAGE, 4200, 4200, {"A": [70]}, [10, 50], [10, 50]),
    "interface": (
        REVERSED_INTERFACE,
        6400,
        6400,
        {"A": [90, 10], "B": [30, 30], "C": [0, 30]},
        *[[10, 80, 50, 50, 50, 50]] * 2,
    ),
    "overload": (REVERSED_OVERLOAD, 4200, 4200, {"A": [70]}, [10, 110], [10, 110]),
    "link": (REVERSED_LINK, 800, 800, {"A": [80], "K": [-80]}, *[[10 / 0.95, 10]] * 2),
    "losses": (NEGATIVE_PRICE_LINK, -1000, -1100, {"W": [50], "K": [50]}, [-20, -20], [-20, -20 / 0.9]),
}
every_case = pytest.mark.parametrize(
    ("keys", "cost", "bound", "power", "dual", "marginal"), CASES.values(), ids=CASES
)


def nodal_prices(result):
    prices = by_name(result, "prices", "energy_price")
    return np.ravel([prices[bus] for bus in sorted(prices)])


@every_case
def test_the_reference_gives_the_answers_worked_by_hand(keys, cost, bound, power, dual, marginal):
    case = uc_case(**keys)
    reference, buses = Reference(case), np.argsort(case.network.buses)
    assert reference.enumerated_cost() == pytest.approx(cost)
    assert reference.hull() == pytest.approx(bound)
    for end in reference.price_ranges()[0]:
        assert end[buses].ravel() == pytest.approx(dual)
    assert reference.least_cost() == pytest.approx(cost)
    assert reference.fixed(reference.options_taken()) < inf
    for end in reference.price_ranges()[0]:
        assert end[buses].ravel() == pytest.approx(marginal)


@every_case
def test_cost_schedule_and_prices(keys, cost, bound, power, dual, marginal):
    result = clear_uc(uc_case(**keys))
    summary = result.summary
    assert (summary["cost"], summary["dual_bound"]) == pytest.approx((cost, bound))
    assert summary["lost_opportunity"] == pytest.approx(cost - bound, abs=1e-5)
    for name, megawatts in power.items():
        assert by_name(result, "schedule", "power")[name] == pytest.approx(megawatts, abs=1e-6)
    assert nodal_prices(result) == pytest.approx(dual)
    assert nodal_prices(clear_uc(uc_case(**keys), prices_only=True)) == pytest.approx(dual)
    assert nodal_prices(clear_uc(uc_case(**keys), pricing="marginal")) == pytest.approx(marginal)


def limit_rows(result):
    columns = ("period", "limit", "outage", "flow", "bound", "shadow_price", "overload")
    return [list(row) for row in zip(*(result.details["limits"][name] for name in columns), strict=True)]


def test_the_limit_after_an_outage_is_named_and_earns_the_rent():
    result = clear_uc(uc_case(**PARALLEL_OUTAGE))
    assert by_period(result, "flows", "flow")[:, 0] == pytest.approx([140 / 3, -70 / 3])
    assert limit_rows(result) == [pytest.approx([1, "weak", "strong", -70, -70, 40, 0], abs=1e-6)]
    assert result.summary["congestion_rent"] == pytest.approx(2800)


def test_prices_only_prices_the_limits_and_has_no_flows():
    result = clear_uc(uc_case(**PARALLEL_OUTAGE), prices_only=True)
    assert list(result.details) == ["prices", "limits"]
    assert limit_rows(result) == [pytest.approx([1, "weak", "strong", np.nan, -70, 40, np.nan], nan_ok=True)]


def test_an_overload_is_paid_for_and_warned_of():
    result = clear_uc(uc_case(**REVERSED_OVERLOAD))
    assert limit_rows(result) == [pytest.approx([1, "2-1", "", -70, -50, 100, 20])]
    assert (result.summary["overload_energy"], result.summary["penalty_cost"]) == pytest.approx((20, 2000))
    assert [warning for warning in result.warnings if "20 MWh" in warning and "2-1" in warning]


def test_a_link_that_would_rather_waste_power_has_the_lost_opportunity():
    result = clear_uc(uc_case(**NEGATIVE_PRICE_LINK))
    assert by_name(result, "profits", "lost_opportunity") == pytest.approx({"W": 0, "K": 100}, abs=1e-5)


def test_lossy_links_may_burn_more_than_a_few_times_the_load():
    """To lose 20 MW at 2% each way, about 500 MW must go round."""
    case = uc_case(
        buses=[{"name": "A"}, {"name": "B"}],
        links=[{"name": name, "from": "A", "to": "B", "loss_fraction": 0.02} for name in ("K", "L")],
        units=[{"name": "G", "bus": "A", "p_min": 120, "p_max": 150, "linear_cost": 10, "must_run": True}],
        consumers=[{"name": "town", "bus": "A", "demand": 100}],
    )

    assert clear_uc(case).summary["cost"] == pytest.approx(1200)


@pytest.mark.parametrize("quadratic_cost", [0, 0.01])
def test_stand_ins_for_unlimited_do_not_set_the_size_of_the_market(quadratic_cost):
    suppliers = [
        {"name": f"S{cost}", "p_max": 1e10, "linear_cost": cost, "quadratic_cost": quadratic_cost}
        for cost in (10, 20, 30, 40)
    ]
    case = uc_case(suppliers=suppliers, consumers=[{"name": "town", "demand": 100}], surplus_price=5)

    result = clear_uc(case, compare=True)

    assert result.summary["cost"] == pytest.approx(1000 + 1e4 * quadratic_cost)
    assert result.tables["prices"]["energy_price"] == pytest.approx([10 + 200 * quadratic_cost])
    assert not result.warnings


def test_a_minimum_output_far_above_the_load_is_named():
    case = uc_case(
        units=[{"name": "G", "p_min": 5000, "p_max": 6000, "must_run": True}],
        consumers=[{"name": "town", "demand": 1}],
    )

    with pytest.raises(InfeasibleError, match=r"4999 MW in excess in period 1.*G"):
        clear_uc(case)


@pytest.mark.parametrize("export", [1e3, 5e3, 1e9])
def test_a_plant_sells_all_it_can_to_a_grid_that_dwarfs_the_load(export):
    case = uc_case(
        units=[{"name": "plant", "p_max": 400, "linear_cost": 20, "startup_cost": 100}],
        consumers=[{"name": "house", "demand": [2, 2]}],
        suppliers=[{"name": "grid", "p_min": -export, "p_max": export, "linear_cost": 50}],
    )
    assert clear_uc(case).summary["cost"] == pytest.approx(100 + 2 * (400 * 20 - 398 * 50))


def test_a_vast_unit_makes_up_for_what_a_link_loses():
    case = uc_case(
        buses=["a", "b"],
        units=[{"name": "G", "bus": "a", "p_max": 1e6, "linear_cost": 1, "startup_cost": 100}],
        links=[{"name": "k", "from": "a", "to": "b", "limit": 1000, "loss_fraction": 0.8}],
        consumers=[{"name": "town", "bus": "b", "demand": [100, 100]}],
        shed_price=500,
    )
    assert clear_uc(case).summary["cost"] == pytest.approx(100 + 2 * 500)


def test_a_trade_without_limit_on_either_side_is_not_called_optimal():
    case = uc_case(
        units=[{"name": "plant", "p_max": 1e6, "linear_cost": 20, "startup_cost": 100}],
        consumers=[{"name": "house", "demand": [2, 2]}],
        suppliers=[{"name": "grid", "p_min": -1e6, "p_max": 0, "linear_cost": 50}],
    )
    summary = clear_uc(case).summary
    assert summary["status"] == "feasible"
    assert summary["lower_bound"] == pytest.approx(100 + 2 * (1e6 * 20 - (1e6 - 2) * 50))
