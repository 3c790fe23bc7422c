"""What a report holds. How it behaves is in test_browser.py."""

import numpy as np
import pytest

from marketclear import Result, load_case
from marketclear.report.html.page import write_report
from marketclear.report.html.placement import place_buses
from tests.cli.running import CASES, ENVIRONMENT, PROGRAM, run
from tests.report.html.pages import Page, simulated
from tests.reserves.test_field_cases import NESTED
from tests.verify.results import NETWORK, solve, solved

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def page_of(tmp_path):
    def write(case, result):
        write_report(case, result, tmp_path / "page.html")
        return Page(tmp_path / "page.html")

    return write


@pytest.mark.parametrize(
    ("name", "options", "sections"),
    [
        ("two-sided", {"compare": True}, "Prices Money Offers Dispatch Solver"),
        ("uc", {"compare": True}, "Prices Money Dispatch Reserves Solver"),
        ("uc", {"prices_only": True}, "Prices Reserves Solver"),
        ("network", {}, "Prices Money Dispatch Reserves Network Solver"),
    ],
)
def test_a_page_opens_with_prices_and_ends_with_the_solver(page_of, name, options, sections):
    page = page_of(*solved(name, **options))
    assert page.text_of("h2") == sections.split()
    assert "rice" in page.text_of("dt")[0]
    assert ("Prices by rule" in page.text_of("h3")) == ("compare" in options)


def test_the_figures_are_those_of_a_case_solved_by_hand(page_of):
    """A sends the 60 MW that the line takes, and B gives the rest of the town's load."""
    page = page_of(
        *solve(
            {
                "kind": "network",
                "period_minutes": 30,
                "lines": [{"name": "L", "from": "hill", "to": "town", "reactance": 0.1, "limit": 60}],
                "suppliers": [
                    {"name": "A", "bus": "hill", "p_max": 200, "linear_cost": 10, "tags": {"fuel": "coal"}},
                    {"name": "W", "bus": "town", "p_max": 10, "tags": {"fuel": "wind"}},
                    {"name": "B", "bus": "town", "p_max": 200, "linear_cost": 50, "tags": {"fuel": "coal"}},
                ],
                "consumers": [
                    {"name": "farm", "bus": "hill", "demand": 20},
                    {"name": "city", "bus": "town", "demand": [40, 100]},
                ],
            }
        )
    )
    assert "2 buses, 1 line, 3 suppliers, 2 consumers, 2 periods of 30 minutes" in page.text
    assert "Mean price 32.22 $/MWh" in page.text
    assert "Highest price 50.00 $/MWh period 2, bus town" in page.text
    assert "Consumers pay $2,900.00 for 90.0 MWh" in page.text
    assert list(page.bars("Who pays").values()) == [2900, 1400, 300, 1200]
    assert page.bars("Highest profits") == {"W": 300}
    assert page.curves("Energy price")["mean, weighted by load"] == [10, 43.33]
    assert page.curves("Dispatch") == {"wind": [10, 10], "coal": [50, 110], "load": [60, 120]}
    assert "L hill to town 1 40.00 1,200.00" in page.text


def test_each_ranking_has_its_own_units(page_of):
    case, result = solve(CASES / "uc26.yaml")
    page, profits = page_of(case, result), result.details["profits"]
    for title, amounts in (
        ("Highest profits", profits["profit"]),
        ("Lost opportunity", profits["lost_opportunity"]),
    ):
        assert list(page.bars(title).values()) == np.sort(amounts)[:-11:-1].round(2).tolist()
    assert set(page.bars("Losses")) == set(profits["unit"][profits["profit"] < -0.005])


def test_a_reserve_is_shown_with_those_that_count_toward_it(page_of):
    page = page_of(*solve({"kind": "uc"} | NESTED))
    assert page.curves("Reserve prices") == {"spin": [8], "standby": [5]}
    assert page.curves("Who holds reserve", 1) == {
        "C": [30],
        "reserves that count toward it": [20],
        "requirement": [50],
    }


def test_a_simulation_has_its_prices_sorted_and_by_hour_and_day(page_of):
    case, result = simulated()
    page, prices, schedule = (
        page_of(case, result),
        result.pivot("prices", "energy_price"),
        result.pivot("schedule", "power"),
    )
    load = np.column_stack([schedule["city"], schedule["village"], np.full(12, 2.0)])
    mean = np.average(prices[["south", "isle", "007"]], weights=load, axis=1)
    assert page.curves("Duration curves")["mean, weighted by load"] == pytest.approx(
        np.sort(mean)[::-1], abs=0.006
    )
    calendar = page.traces("Prices by hour and day")[0]
    assert (calendar["x"], calendar["y"]) == (["2026-03-02", "2026-03-03", "2026-03-04"], [0, 6, 12, 18])
    assert np.array(calendar["z"]).T.ravel() == pytest.approx(mean, abs=0.006)
    assert page.curves("Charge and level")["level"] == pytest.approx(
        result.details["storage"]["level"], abs=0.06
    )
    assert {"Changes in real time", "By day", "Books by fuel"} <= set(page.text_of("h3"))


def test_bytes_repeat_whatever_the_process(tmp_path):
    case = CASES / "auction-two-sided.yaml"
    write_report(*solve(case), tmp_path / "here.html")
    environment = ENVIRONMENT | {"PYTHONHASHSEED": "7"}
    assert (
        run(*PROGRAM, "auction", case, "--report", tmp_path / "there.html", env=environment).returncode == 0
    )
    assert (tmp_path / "here.html").read_bytes() == (tmp_path / "there.html").read_bytes()


@pytest.mark.parametrize(
    "source",
    [
        {"kind": "auction", "demand": 0, "bids": [{"name": "A", "p_max": 10}]},
        {"kind": "uc", "demand": 0, "units": [{"name": "A", "p_max": 10}]},
        {"kind": "network", "suppliers": [{"name": "A", "bus": 1, "p_max": 10}]}
        | {"consumers": [{"name": "B", "bus": 2, "demand": [0, 0]}]},
    ],
    ids=lambda source: source["kind"],
)
def test_a_market_in_which_nothing_happens(page_of, source):
    page = page_of(*solve(source))
    assert "Cost $0.00" in page.text
    assert "nan" not in page.text.split()


def noisy_prices(buses, periods):
    """Prices with no pattern, which pack worst."""
    lines = [{"from": bus // 2, "to": bus, "reactance": 0.01} for bus in range(2, buses + 1)]
    case = load_case(
        {"kind": "network", "lines": lines, "suppliers": [{"name": "G", "bus": 1, "p_max": 9}]}
        | {"consumers": [{"name": "L", "bus": 2, "demand": [1] * periods}]}
    )
    prices = {
        "period": np.repeat(np.arange(1, periods + 1), buses),
        "bus": np.tile(np.array(case.buses, dtype=object), periods),
        "energy_price": np.random.default_rng(0).uniform(-100, 900, buses * periods).round(2),
    }
    return case, Result({"kind": "network", "status": "priced"}, {"prices": prices})


@pytest.mark.parametrize(
    ("buses", "periods", "is_whole"), [(6000, 48, True), (100, 8760, False), (3, 30_000, True)]
)
def test_a_large_market_gives_a_page_under_5_mb(page_of, buses, periods, is_whole):
    case, result = noisy_prices(buses, periods)
    page = page_of(case, result)
    assert page.size < 5_000_000
    assert (len(page.content["buses"]) == buses) == is_whole
    assert (f"of {buses} buses that the list" in page.text) != is_whole
    assert ("is the mean of 4 periods" in page.text) == (periods > 8784)
    assert max(page.curves("Energy price")["dearest bus"]) == result.details["prices"]["energy_price"].max()


def test_joined_buses_are_drawn_near_each_other():
    side = 20
    ends = [(bus, bus + 1) for bus in range(side**2) if (bus + 1) % side]
    ends += [(bus, bus + side) for bus in range(side**2 - side)]
    lines = [{"from": first, "to": second, "reactance": 0.1} for first, second in ends]
    case = load_case(
        NETWORK
        | {"buses": list(range(side**2)), "lines": lines, "contracts": [], "reserve": 0}
        | {
            "suppliers": [{"name": "G", "bus": 0, "p_max": 9}],
            "consumers": [{"name": "L", "bus": 1, "demand": 1}],
        }
    )
    drawn, true = place_buses(case, {}), np.column_stack(np.divmod(np.arange(side**2), side))
    apart = [np.linalg.norm(points[:, None] - points, axis=2).ravel() for points in (drawn, true)]
    assert np.corrcoef(apart)[0, 1] > 0.98


def test_buses_with_coordinates_are_drawn_there():
    case = load_case(NETWORK)
    tags = {
        bus: {"x": str(x), "y": str(y)}
        for bus, x, y in zip(case.buses, (0, 1, 4, 2), (2, 0, 1, 1), strict=True)
    }
    assert (place_buses(case, tags) / 2500).tolist() == [[0, 2], [1, 0], [4, 1], [2, 1]]
