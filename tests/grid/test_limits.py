"""Limits against the flows of a network that is built again without the lost lines."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from marketclear.grid import screen
from marketclear.grid.limits import Limit, Limits
from marketclear.model.errors import CaseError
from marketclear.model.network import Contingencies, Interfaces
from tests.network.markets import line, make_case, supplier

PERIODS = 3


def network(lines, outages=(), **fields):
    case = make_case(lines=lines, suppliers=[supplier("G", 0, 1, 1)], reserve=[0] * PERIODS, **fields)
    names = tuple(f"out{k}" for k in range(len(outages)))
    return replace(case, contingencies=Contingencies(name=names, lines=tuple(outages)))


def random_network(seed):
    """Two islands or more. Lines without reactance form no loop, since only a forest has them."""
    random = np.random.default_rng(seed)
    buses = int(random.integers(6, 16))
    forest = [(int(random.integers(bus % 2, bus)) // 2 * 2 + bus % 2, bus) for bus in range(2, buses)]
    forest = [(start if start < end else end - 2, end) for start, end in forest]
    more = [pair for pair in random.integers(buses, size=(3 * buses, 2)).tolist() if pair[0] != pair[1]]
    pairs = forest + [pair for pair in more if sum(pair) % 2 == 0]
    lines = [
        line(*pair, random.choice([0.1, 0.23, 0.017, -0.0071, 1e-9, 0.0][: 4 + 2 * (k < len(forest))]))
        | {"name": f"line{k}", "tap": random.choice([1, 0.9]), "shift_degrees": random.choice([0, 0, 0.3])}
        for k, pair in enumerate(pairs)
    ]
    several = [tuple(random.choice(len(pairs), size, replace=False).tolist()) for size in (2, 2, 2, 3, 4)]
    case = network(lines, [(k,) for k in range(len(pairs))] + several, buses=list(range(buses)))
    limit = random.choice([30.0, 60.0, 200.0, np.inf], (len(pairs), PERIODS))
    bounds = np.full((1, PERIODS), 20.0)
    interface = Interfaces(
        name=("cut",), lines=(((0, 1.0), (2, -0.5)),), min=-bounds, max=2 * bounds, overload_price=np.ones(1)
    )
    lines = replace(case.lines, limit=limit, emergency_limit=random.choice([np.nan, 90.0], len(pairs)))
    return replace(case, lines=lines, interfaces=interface), random


def rebuilt_flows(case, lost, injections, dc_model):
    """Flows and angles in one dense system. Also the number of islands."""
    lines, (buses, count) = case.lines, (len(case.buses), len(case.lines.name))
    kept = np.setdiff1d(np.flatnonzero((lines.reactance != 0) | (dc_model == "matpower")), lost)
    across = (np.eye(buses)[lines.from_bus] - np.eye(buses)[lines.to_bus])[kept]
    islands, island = connected_components(csr_array(across.T @ across))
    across = np.delete(across, np.unique(island, return_index=True)[1], axis=1)
    injections = np.delete(injections, np.unique(island, return_index=True)[1], axis=0)
    tap, shift = (lines.tap, lines.shift_degrees) if dc_model == "matpower" else (1, np.zeros(count))
    drops = np.diag((lines.reactance * tap)[kept] / case.base_mva)
    matrix = np.block([[-drops, across], [across.T, np.zeros((buses - islands,) * 2)]])
    sides = np.vstack([np.radians(shift[kept, None]) + np.zeros(PERIODS), injections])
    flows = np.zeros((count, PERIODS))
    flows[kept] = np.linalg.solve(matrix, sides)[: len(kept)]
    return flows, islands


def every_excess(case, injections, dc_model):
    flows, islands = rebuilt_flows(case, [], injections, dc_model)
    summed, count, excess = flows[0] - 0.5 * flows[2], len(flows), {}
    excess[Limit(count, -1, 1)], excess[Limit(count, -1, -1)] = summed - 40, -20 - summed
    states = {-1: (flows, case.line_limits)}
    for outage, lost in enumerate(case.contingencies.lines):
        after, parts = rebuilt_flows(case, lost, injections, dc_model)
        if parts == islands:
            states[outage] = after, case.emergency_limits
    for outage, (flows, limits) in states.items():
        for element in np.flatnonzero((case.lines.reactance != 0) | (dc_model == "matpower")).tolist():
            excess |= {Limit(element, outage, s): s * flows[element] - limits[element] for s in (1, -1)}
    return excess, len(case.contingencies.name) + 1 - len(states)


def without_repeats(case, excess, dc_model):
    """Of the outages that never move a line, one stays if the line's emergency limit is ever the tighter."""
    probe = 1e3 * np.random.default_rng(0).normal(size=(len(case.buses), PERIODS))
    flows = {
        k: rebuilt_flows(case, lost, probe, dc_model)[0] for k, lost in enumerate(case.contingencies.lines)
    }
    before, kept, seen = rebuilt_flows(case, [], probe, dc_model)[0], {}, set()
    is_tighter = (case.emergency_limits < case.line_limits).any(axis=1)
    for limit, value in excess.items():
        element, outage, sign = limit
        if outage >= 0 and np.abs(flows[outage][element] - before[element]).max() < 1e-8:
            if not is_tighter[element] or (element, sign) in seen:
                continue
            seen.add((element, sign))
        kept[limit] = value
    return kept


@pytest.mark.parametrize("seed", range(24))
def test_rows_and_broken_limits_match_a_rebuilt_network(seed, monkeypatch):
    monkeypatch.setattr(screen, "_KEPT", (2, 5, 64)[seed % 3])
    (case, random), dc_model = random_network(seed), "series" if seed % 8 == 7 else "matpower"
    limits = Limits(case, dc_model)
    for size in (0.0, 15.0, 60.0):
        injections = size * random.normal(size=(len(case.buses), PERIODS))
        exact, skipped = every_excess(case, injections, dc_model)
        assert bool(skipped) == bool(limits.warnings)
        for limit in [list(exact)[k] for k in random.choice(len(exact), 15)]:
            factors, bound = limits.row(limit)
            assert factors @ injections - bound == pytest.approx(exact[limit], abs=1e-6)

        overload = random.choice([0.0, 7.0], limits.lower.shape)
        exact = without_repeats(case, exact, dc_model)
        known = {(limit, period) for limit, period, _ in limits.broken(injections, overload, 1e-3, 2)}
        worst = np.zeros(overload.shape)
        for limit, excess in exact.items():
            unknown = [(limit, period) not in known for period in range(PERIODS)]
            beyond = np.where(unknown, excess - overload[limit.element], 0.0)
            worst[limit.element] = np.maximum(worst[limit.element], beyond)
        for most in (2, 1000):
            found = limits.broken(injections, overload, 1e-3, most, known)
            assert not known & {(limit, period) for limit, period, _ in found}
            for limit, period, excess in found:
                assert excess == pytest.approx(
                    exact[limit][period] - overload[limit.element, period], abs=1e-6
                )
            for period, column in enumerate(worst.T):
                expected = sorted(column[column > 1e-3], reverse=True)[:most]
                assert [excess for _, at, excess in found if at == period] == pytest.approx(
                    expected, abs=1e-6
                )


def test_threads_get_the_same_rows():
    case, random = random_network(1)
    injections = 50 * random.normal(size=(len(case.buses), PERIODS))
    alone, shared = Limits(case, "matpower"), Limits(case, "matpower")
    found = [limit for limit, _, _ in alone.broken(injections, None, 1e-6)]
    with ThreadPoolExecutor(2) as pool:
        rows = list(pool.map(shared.row, found))
    assert found
    assert all((row[0] == alone.row(limit)[0]).all() for limit, row in zip(found, rows, strict=True))


def test_a_bridge_is_skipped_by_name_and_a_parallel_pair_is_no_bridge():
    lines = [line(0, 1, limit=10), line(1, 0, limit=10), line(1, 2, limit=10)]
    limits = Limits(network(lines, [(0,), (2,), (0, 1)]), "matpower")
    assert limits.warnings == ("2 contingencies would split the network, and are skipped: out1, out2",)
    injections = np.outer([12, 0, -12], [1, 0, 0])
    found = [
        (limits.names(limit), limit.sign, excess) for limit, _, excess in limits.broken(injections, None, 0)
    ]
    assert sorted(found) == [(("1-0", "out0"), -1, pytest.approx(2)), (("1-2", ""), 1, pytest.approx(2))]


def test_the_angle_limit_of_a_line_that_may_be_overloaded_stays_hard():
    case = replace(network([line(0, 1, limit=10, angle_max_degrees=1)]), overload_price=50.0)
    limits = Limits(case, "matpower")
    assert limits.overload_price.tolist() == [50, np.inf]
    excess = limits.overloads(np.outer([20, -20], [1, 0, 0]))[:, 0]
    assert excess == pytest.approx([10, 20 - 1000 * np.radians(1)])


@pytest.mark.parametrize("scale", [1, 1e-4, 1e6])
def test_reactances_that_cancel_up_to_rounding_are_refused(scale):
    loop = [line(0, 1, 0.1 * scale, limit=5), line(1, 2, 0.2 * scale), line(2, 0, -0.3 * scale)]
    with pytest.raises(CaseError, match="negative reactances cancel"):
        Limits(network(loop), "matpower")
    with pytest.raises(CaseError, match="after the outage out0, reactances cancel"):
        Limits(network([*loop, line(0, 2, 0.7 * scale)], [(3,)]), "matpower")


def test_a_loop_without_reactance_rides_out_an_outage_unless_it_has_limits():
    ring = [line(1, 2, limit=10), line(2, 0, limit=10)]
    limits = Limits(network([line(0, 1, 0), line(1, 0, 0), *ring], [(0,), (1,), (2,)]), "matpower")
    found = limits.broken(np.outer([0, 12, -12], [1, 0, 0]), None, 1e-9)
    assert found == [(Limit(3, 2, -1), 0, pytest.approx(2))]
    with pytest.raises(CaseError, match="line 0-1 is in a loop of lines without reactance"):
        Limits(network([line(0, 1, 0, limit=5), line(1, 0, 0), *ring], [(2,)]), "matpower")
