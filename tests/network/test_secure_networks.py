"""Outages, interfaces, links and penalty prices, on invented cases that can be solved by hand."""

import pytest

from marketclear.model.errors import InfeasibleError
from tests.network.markets import METHODS, clear, column, line, load, make_case, supplier

every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
CHEAP, DEAR = supplier("A", 1, 200, 10), supplier("B", 2, 200, 50)
TWINS = [line(1, 2, limit=100, emergency_limit=120), line(2, 1, 0.2, limit=60, emergency_limit=70)]


def expect(result, cost, prices, power=None):
    assert result.summary["cost"] == pytest.approx(cost)
    assert column(result, "prices", "energy_price") == pytest.approx(prices)
    assert power is None or column(result, "schedule", "power") == pytest.approx(power, abs=1e-7)


def limits(result):
    rows = zip(*(cells.tolist() for cells in result.details["limits"].values()), strict=True)
    return [(*row[:3], *(round(number, 4) for number in row[3:])) for row in rows]


@every_method
def test_one_of_two_parallel_lines_out(method):
    case = make_case(lines=TWINS, contingencies="all", suppliers=[CHEAP, DEAR], consumers=[load(2, 140)])
    result = clear(case, **method)
    expect(result, 4200, [10, 50], [70, 70, 140])
    assert column(result, "flows", "flow") == pytest.approx([140 / 3, -70 / 3])
    assert limits(result) == [(1, "2-1", "1-2", -70, -70, 40, 0, 2800)]
    assert (result.summary["congestion_rent"], result.warnings) == (pytest.approx(2800), ())


@every_method
def test_an_interface_with_a_reversed_line_and_unequal_limits(method):
    case = make_case(
        lines=[line(1, 2), line(3, 1), line(2, 3)],
        interfaces=[{"name": "west", "lines": {"1-2": 1, "3-1": -1}, "min": -30, "max": 90}],
        suppliers=[supplier("A", 1, [200, 10], 10), supplier("B", 3, 200, 50), supplier("C", 1, 200, 80)],
        consumers=[load(1, [0, 70]), load(3, [120, 0])],
    )
    result = clear(case, **method)
    expect(result, 6400, [10, 50, 50, 80, 50, 50], [90, 30, 0, 0, 120, 10, 30, 30, 70, 0])
    assert limits(result) == [(1, "west", "", 90, 90, 40, 0, 3600), (2, "west", "", -30, -30, 30, 0, 900)]


@every_method
def test_an_overload_against_the_lines_direction(method):
    lines, dear = [line(2, 1, limit=50, overload_price=100)], DEAR | {"p_max": 30}
    result = clear(make_case(lines=lines, suppliers=[CHEAP, dear], consumers=[load(2, 100)]), **method)
    expect(result, 4200, [10, 110], [70, 30, 100])
    assert limits(result) == [(1, "2-1", "", -70, -50, 100, 20, 7000)]
    assert (result.summary["overload_energy"], result.summary["penalty_cost"]) == pytest.approx((20, 2000))
    assert result.warnings == ("20 MWh passes a limit at overload_price, in period 1: 2-1",)


def test_a_line_pays_once_for_its_largest_excess():
    lines = [line(1, 2, limit=40, emergency_limit=50), line(2, 1)]
    case = make_case(
        lines=lines, contingencies="all", overload_price=5, suppliers=[CHEAP], consumers=[load(2, 100)]
    )
    result = clear(case)
    expect(result, 1000 + 5 * 50, [10, 15])
    assert limits(result) == [(1, "1-2", "", 50, 40, 0, 10, 0), (1, "1-2", "2-1", 100, 50, 5, 50, 500)]


def test_a_radial_line_is_not_blamed_on_outages_elsewhere():
    lines = [line(1, 3), line(3, 1), line(3, 2, limit=60)]
    result = clear(
        make_case(lines=lines, contingencies="all", suppliers=[CHEAP, DEAR], consumers=[load(2, 100)])
    )
    assert limits(result) == [(1, "3-2", "", 60, 60, 40, 0, 2400)]
    assert result.warnings == ("the contingency 3-2 would split the network, and is skipped",)


@every_method
def test_a_lossy_link_in_reverse(method):
    links = [{"from": 1, "to": 2, "limit": 100, "loss_fraction": 0.05}]
    sellers = [CHEAP | {"bus": 2}, DEAR | {"bus": 1}]
    result = clear(make_case(links=links, suppliers=sellers, consumers=[load(1, 76)]), **method)
    expect(result, 800, [10 / 0.95, 10], [80, 0, 76, -80])


@pytest.mark.parametrize(("offer", "output"), [(-20, 59.5), (0, 50)])
def test_a_link_sends_both_ways_only_if_that_pays_and_then_with_a_warning(offer, output):
    links = [{"from": 1, "to": 2, "limit": 100, "loss_fraction": 0.1}]
    result = clear(make_case(links=links, suppliers=[supplier("W", 1, 200, offer)], consumers=[load(2, 45)]))
    assert column(result, "schedule", "power")[0] == pytest.approx(output)
    assert ["both ways" in warning for warning in result.warnings] == [True] * bool(offer)


def test_zones_on_an_ample_link_clear_as_one_bus():
    sellers = [supplier("A", 1, 30, 10), supplier("B", 2, 90, 10), supplier("C", 2, 50, 50)]
    links = [{"from": 1, "to": 2, "limit": [500, 500, 5]}]
    result = clear(make_case(links=links, suppliers=sellers, consumers=[load(2, [60, 120, 120])]))
    expect(result, 600 + 1200 + 950 + 1250, [10, 10, 10, 10, 10, 50])
    assert column(result, "schedule", "power")[:2] == pytest.approx([15, 45])
    assert column(result, "profits", "profit")[-1] == pytest.approx(5 * 40)


def test_a_price_can_exceed_the_shed_price_and_shedding_is_pro_rata():
    lines = [line(1, 2), line(1, 3, limit=20), line(2, 3)]
    case = make_case(
        lines=lines, shed_price=100, suppliers=[CHEAP], consumers=[load(2, 60), load(2, 30, name="M")]
    )
    result = clear(case)
    expect(result, 600 + 3000, [10, 100, 190], [60, 40, 20])
    assert (result.summary["shed_energy"], column(result, "schedule", "shed")) == (
        30,
        pytest.approx([0, 20, 10]),
    )


def test_surplus_is_spilt_where_it_arises():
    case = make_case(
        lines=[line(1, 2)], surplus_price=7, suppliers=[DEAR | {"p_min": 80}], consumers=[load(1, 50)]
    )
    result = clear(case)
    expect(result, 4000 + 210, [-7, -7])
    assert column(result, "prices", "surplus") == pytest.approx([0, 30], abs=1e-7)


def test_a_limit_that_varies_over_a_long_horizon():
    ratings = [20 + period % 7 for period in range(450)]
    case = make_case(lines=[line(1, 2, limit=ratings)], suppliers=[CHEAP, DEAR], consumers=[load(2, 25.5)])
    result = clear(case)
    assert column(result, "flows", "flow") == pytest.approx([min(rating, 25.5) for rating in ratings])
    assert column(result, "limits", "period") == [at + 1 for at, rating in enumerate(ratings) if rating < 26]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"lines": TWINS, "contingencies": "all"},
            "20 MW short in period 2 at bus 2: the emergency limit of line 2-1 after the outage 1-2",
        ),
        (
            {"lines": TWINS, "interfaces": [{"name": "cut", "lines": {"1-2": 1, "2-1": -1}, "max": 60}]},
            "30 MW short in period 2 at bus 2: the max of interface cut",
        ),
        (
            {"lines": TWINS[:1], "interfaces": [{"name": "cut", "lines": ["1-2"], "min": 55}]},
            "5 MW short in period 1 at interface cut: no schedule brings its flow within its min",
        ),
        (
            {"links": [{"from": 1, "to": 2, "limit": 80, "loss_fraction": 0.1}]},
            "18 MW short in period 2 at bus 2: the limit of link 1-2",
        ),
    ],
)
def test_an_infeasible_case_names_the_limit(keys, words):
    with pytest.raises(InfeasibleError) as caught:
        clear(make_case(suppliers=[CHEAP], consumers=[load(2, [50, 90])], **keys))
    assert list(map(str, caught.value.imbalances)) == [words]


@every_method
@pytest.mark.parametrize("reactance", [1e-6, 1e-9, 1e-12])
def test_parallel_lines_of_minute_reactance_share_a_flow_and_an_outage(reactance, method):
    couplers = [line(1, 3, reactance, limit=60), line(3, 1, 2 * reactance, limit=45)]
    lines = [*couplers, line(3, 2), line(2, 3, 0.3), line(1, 2, 1e3)]
    case = make_case(
        lines=lines, contingencies=["1-3", "3-2"], suppliers=[CHEAP, DEAR], consumers=[load(2, 100)]
    )
    result = clear(case, **method)
    assert column(result, "flows", "flow")[:2] == pytest.approx([30, -15])
    assert [row[:5] for row in limits(result)] == [(1, "3-1", "1-3", -45, -45)]
