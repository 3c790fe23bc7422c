"""Invented cases whose answers were found by enumeration, and what a user sees of them."""

import json

import numpy as np
import pytest

from marketclear.api.network import clear_network
from marketclear.api.uc import clear_uc
from marketclear.model.errors import CaseError, InfeasibleError
from marketclear.readers.load import load_case
from marketclear.readers.writers.case_tree import case_tree
from marketclear.report.console.view import overview
from marketclear.report.layout import render
from marketclear.verify.check import find_breaches
from tests.cli.running import clear
from tests.stores.inventing import random_market
from tests.uc.network_cases import by_name, by_period
from tests.verify.tampering import tampered

CLEAR = {"uc": clear_uc, "network": clear_network}
both_markets = pytest.mark.parametrize("kind", CLEAR)


def market(kind, cheap, demand, power, scale=1, **store):
    store = {key: value * scale if "energy" in key else value for key, value in store.items()}
    offers = [
        {"name": name, "p_max": 100 * scale, "linear_cost": cost} for name, cost in (("A", cheap), ("B", 50))
    ]
    stores = [{"name": "S", "charge_max": power * scale, "discharge_max": power * scale} | store]
    return load_case(
        {"kind": kind, "demand": [mw * scale for mw in demand], "suppliers": offers, "stores": stores}
    )


def burning(kind, **store):
    return market(kind, -20, [50, 130], 30, **{"energy_max": 10, "charge_efficiency": 0.8} | store)


def end_state(kind, **store):
    return market(kind, 10, [130, 60], 35, **{"energy_max": 50, "initial_energy": 20} | store)


def storage(result):
    return np.array([by_period(result, "storage", column)[0] for column in ("charge", "discharge", "level")])


@pytest.mark.parametrize("rule", ["dual", "marginal"])
def test_a_store_does_not_burn_energy_at_a_negative_price(rule):
    result = clear_uc(burning("uc"), pricing=rule)
    assert result.summary["cost"] == pytest.approx(-2250)
    assert result.details["prices"]["energy_price"] == pytest.approx([-20, 50])
    assert storage(result) == pytest.approx(np.array([[12.5, 0], [0, 10], [10, 0]]))
    assert by_name(result, "profits", "profit")["S"] == pytest.approx(750)


@both_markets
def test_a_simultaneous_store_does(kind):
    result = CLEAR[kind](burning(kind, simultaneous=True))
    assert (result.summary["cost"], result.warnings) == (pytest.approx(-2320), ())
    assert storage(result) == pytest.approx(np.array([[30, 0], [14, 10], [10, 0]]), abs=1e-6)


def test_the_convex_market_warns_of_it_only_where_it_pays():
    (warning,) = clear_network(burning("network")).warnings
    assert "charge and discharge at once in period 1: S" in warning
    assert not clear_network(
        market("network", 0, [50, 130], 30, energy_max=10, charge_efficiency=0.8)
    ).warnings


@both_markets
@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    ("keys", "cost", "levels"),
    [({}, 2300, [0, 20]), ({"cyclic": True}, 1900, None), ({"final_energy": 0}, 2100, [0, 0])],
)
def test_the_end_state(kind, scale, keys, cost, levels):
    result = CLEAR[kind](end_state(kind, scale=scale, **keys))
    assert result.summary["cost"] == pytest.approx(cost * scale)
    if levels:
        assert result.details["prices"]["energy_price"] == pytest.approx([50, 10])
        assert storage(result)[2] / scale == pytest.approx(levels, abs=1e-6)


@both_markets
@pytest.mark.parametrize("keys", [{}, {"cyclic": True}, {"simultaneous": True}])
def test_a_store_without_limits_evens_out_the_prices(kind, keys):
    case = market(kind, 10, [60, 150], np.inf, energy_max=np.inf, charge_efficiency=0.8, **keys)
    result = CLEAR[kind](case)
    assert result.summary["cost"] == pytest.approx(2000 + 18 * 50)
    assert result.details["prices"]["energy_price"] == pytest.approx([40, 50])


@both_markets
def test_a_reservoir_spills_as_late_as_it_can(kind):
    case = market(kind, 10, [5, 5, 5], 5, energy_max=12, charge_max=0, inflow=10)
    assert storage(CLEAR[kind](case))[1:] == pytest.approx(np.array([[5, 5, 5], [5, 10, 12]]), abs=1e-6)


@both_markets
@pytest.mark.parametrize(
    ("demand", "store", "words"),
    [
        ([60, 60], {"final_energy": 45}, "5 MW short in period 2: S can fill only to 40 MWh"),
        (
            [60, 60],
            {"energy_max": [50, 5], "initial_energy": 50, "final_energy": 0},
            "S can empty only to 10 MWh",
        ),
        ([60, 60], {"cyclic": True, "energy_min": 45, "hourly_loss": 0.5}, "S "),
        (
            [60, 60],
            {"cyclic": True, "energy_min": 5, "hourly_loss": 0.01, "charge_max": 0},
            "S must start from",
        ),
        ([60, 225], {}, "the discharge limit of S"),
        ([60, 215], {"energy_max": 10}, "the stored energy of S"),
    ],
)
def test_an_infeasible_case_names_the_store(kind, demand, store, words):
    with pytest.raises(InfeasibleError, match=words):
        CLEAR[kind](market(kind, 10, demand, 20, **{"energy_max": 50} | store))


@pytest.mark.parametrize(
    ("store", "words"),
    [
        ({"initial_energy": 60}, "above energy_max"),
        ({"energy_max": [50, 10]}, "is by default the initial 20 MWh"),
        ({"charge_efficiency": 90}, "charge_efficiency"),
        ({"hourly_loss": 1}, "nothing would be kept"),
        ({"name": "A"}, "already used"),
    ],
)
def test_a_faulty_store_is_refused(store, words):
    with pytest.raises(CaseError, match=words):
        end_state("uc", **store)


@pytest.mark.parametrize("seed", range(5))
def test_stores_are_written_as_they_were_read(seed):
    case = load_case({"kind": "uc"} | random_market(seed))
    np.testing.assert_equal(vars(load_case(case_tree(case)).network.stores), vars(case.network.stores))


@both_markets
def test_verify_notices_any_change_to_the_storage(kind):
    case = end_state(kind, discharge_efficiency=0.9, hourly_loss=0.01, charge_cost=1)
    result = CLEAR[kind](case)
    spoilt = [changed for (table, *_), changed in tampered(result, 2) if table == "storage"]
    assert len(spoilt) == 10
    assert all(find_breaches(case, changed) for changed in spoilt)


def test_verify_notices_both_modes_at_once():
    result = clear_uc(burning("uc", simultaneous=True))
    assert "charges 30 and discharges 14 at once" in str(find_breaches(burning("uc"), result)[0])


def test_verify_notices_a_store_that_could_earn_more():
    result = clear_network(end_state("network", charge_max=10))
    assert "another use of its stored energy" in str(find_breaches(end_state("network"), result)[0])


@both_markets
def test_the_view_the_page_and_the_folder_have_the_stores(kind, tmp_path):
    assert "S 20.00 20.00 0.00 20.00 20.00" in " ".join(
        render(overview(CLEAR[kind](end_state(kind)), 100)).split()
    )
    path, page, folder = (tmp_path / name for name in ("case.json", "page.html", "out"))
    path.write_text(json.dumps(case_tree(end_state(kind))))
    assert (
        clear(kind, str(path), "--table", "storage", "--report", str(page), "--out", str(folder)).exit_code
        == 0
    )
    assert "Charge and level" in page.read_text()
    assert clear("verify", str(path), str(folder)).exit_code == 0
