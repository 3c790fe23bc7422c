import pytest

from marketclear.model.errors import InfeasibleError
from tests.network.markets import METHODS, clear, line, load, make_case, supplier

RAMPING = [supplier("A", 1, 100, 20, ramp_up=20, initial_power=50), supplier("B", 1, 30, 50)]
A = supplier("A", 1, 100, 10)

EXPLANATIONS = {
    "10 MW short in period 2: the ramp of A; the capacity of B": {
        "suppliers": RAMPING,
        "consumers": [load(1, [50, 110])],
    },
    "40 MW short in period 2: the ramp of A; the capacity of B": {
        "suppliers": RAMPING,
        "consumers": [load(1, [50, 140])],
    },
    "30 MW short in period 1 at island {3, 4}: no supplier is connected": {
        "lines": [line(1, 2), line(3, 4)],
        "suppliers": [A],
        "consumers": [load(2, 50), load(4, 30)],
    },
    "20 MW short in period 2 at bus 2: the limit of line 1-2": {
        "lines": [line(1, 2, limit=30)],
        "suppliers": [A],
        "consumers": [load(2, [30, 50])],
    },
    "32.546707 MW short in period 1 at bus 2: the angle limit of line 1-2": {
        "lines": [line(1, 2, angle_max_degrees=1)],
        "suppliers": [A],
        "consumers": [load(2, 50)],
    },
    "20 MW short in period 2: the energy limit of A": {
        "suppliers": [A | {"energy_limit": 80}],
        "consumers": [load(1, [50, 50])],
    },
    "15 MW in excess in period 2: the minimum output of A is 40 MW, above a load of 25 MW": {
        "suppliers": [A | {"p_min": 40}],
        "consumers": [load(1, [50, 25])],
    },
    "30 MW in excess in period 2: the ramp of A": {
        "suppliers": [A | {"ramp_down": 10}],
        "consumers": [load(1, [50, 10])],
    },
    "5 MW of reserve short in period 1: the capacity of A": {
        "suppliers": [A],
        "consumers": [load(1, 90)],
        "reserve": 15,
    },
    "20 MW short in period 2 at bus 1: A can ramp up only to 40 MW, and must give at least 60 MW": {
        "suppliers": [A | {"p_min": [0, 60], "p_max": [30, 100], "ramp_up": 10}],
        "consumers": [load(1, [30, 60])],
    },
    "10 MW short in period 2 at bus 1: the minimum output and ramps of A take 80 MWh,"
    " and its energy limit is 70 MWh": {
        "suppliers": [A | {"p_min": 40, "energy_limit": 70}],
        "consumers": [load(1, [50, 50])],
    },
    "20 MW short in period 250 at bus 2: the limit of line 1-2": {
        "lines": [line(1, 2, limit=30)],
        "suppliers": [A],
        "consumers": [load(2, [30] * 249 + [50])],
    },
}


def explanations(keys, **options):
    with pytest.raises(InfeasibleError) as caught:
        clear(make_case(**keys), **options)
    return [str(imbalance) for imbalance in caught.value.imbalances]


@pytest.mark.parametrize("expected", EXPLANATIONS)
def test_the_period_the_amount_and_the_limits_are_named(expected):
    assert explanations(EXPLANATIONS[expected]) == [expected]


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_every_method_explains(method):
    expected, keys = next(iter(EXPLANATIONS.items()))
    assert explanations(keys, **method) == [expected]


def test_a_large_case_names_the_first_period_that_fails_on_its_own():
    lines = [line(bus, bus + 1, limit=30 if bus == 7 else 100) for bus in range(1, 1001)]
    keys = {"lines": lines, "suppliers": [A | {"ramp_up": 40}], "consumers": [load(9, [30, 20, 45] * 8)]}
    assert explanations(keys) == ["15 MW short in period 3 at bus 9: the limit of line 7-8"]


def test_a_vast_network_names_the_limits_that_prove_it_infeasible():
    hubs = [line(1, 2, limit=30), line(1, 3, limit=100), line(1, 4, limit=45)]
    leaves = [line(2 + bus % 3, bus) for bus in range(5, 20_005)]
    keys = {"lines": hubs + leaves, "suppliers": [supplier("A", 1, 900, 10)]}
    assert explanations(keys | {"consumers": [load(bus, 50) for bus in (6, 7, 8)]}) == [
        "25 MW short in period 1 at buses 6, 8: the limit of lines 1-2, 1-4. Other limits may add to it"
    ]


def test_a_case_at_the_very_limit_clears():
    result = clear(make_case(suppliers=RAMPING, consumers=[load(1, [50, 100])]))
    assert result.summary["cost"] == pytest.approx(3900, abs=1e-8)


def test_a_loop_flow_that_no_schedule_can_mend_names_its_lines():
    lines = [line(1, 2, limit=5, shift_degrees=10), line(2, 1, limit=5)]
    found = explanations({"lines": lines, "suppliers": [A], "consumers": [load(2, 1)]})
    assert len(found) == 2
    assert "line 1-2: phase shifts" in found[0]
