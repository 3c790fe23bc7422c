"""The trees by themselves, without HiGHS behind them, against enumeration and against HiGHS."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from marketclear import clear_uc, load_case
from marketclear.highs.integer import Effort
from marketclear.model.uc import Unit
from marketclear.model.watch import ExpiredError, Watch
from marketclear.participants.kind import Scope
from marketclear.uc.clearing import assemble
from marketclear.uc.dual.exact import Dual
from marketclear.uc.dual.function import UnboundedDualError
from marketclear.uc.groups import Groups
from marketclear.uc.options import Options
from marketclear.uc.search import recovery
from marketclear.uc.search.branching import branch
from marketclear.uc.search.incumbent import Incumbent
from marketclear.uc.search.proof import Proof
from marketclear.uc.search.regret import regrets
from tests.cli.running import CASES
from tests.uc import reference
from tests.uc.long_cases import long_case
from tests.uc.markets import market_of
from tests.uc.network_cases import random_keys, uc_case
from tests.uc.network_reference import Reference
from tests.uc.random_cases import random_case

GAP = 1e-4


def first_incumbent(case, watch=None):
    """With the dual's mix rounded, and its regrets. None if the case is infeasible."""
    assembly, watch = assemble(case, Options(), 1), watch or Watch()
    market = assembly.for_search.market
    dual = Dual(market, market.first_prices, 1e-7, watch)
    if assembly.contradictions():
        return None
    try:
        dual.solve()
    except UnboundedDualError:
        return None
    best = Incumbent(market, dual.point, GAP, watch)
    return (
        (best, regrets(market, dual.point.node_prices, watch))
        if recovery.first_schedule(best, dual)
        else None
    )


def assert_proves(case, optimum):
    found = first_incumbent(case)
    assert (found is None) == (optimum == inf)
    if found:
        best, regret = found
        branch(best, regret, 1.0, proves=True)
        assert best.lower_bound <= optimum + 1e-7 * abs(optimum) + 1e-6
        assert best.cost == pytest.approx(optimum, rel=GAP)
        assert best.within(GAP)


def with_twins(case):
    twins = tuple(replace(unit, name=f"{unit.name} twin") for unit in case.units)
    return replace(case, units=(*case.units, *twins), demand=1.7 * np.asarray(case.demand))


def by_highs(case):
    found = first_incumbent(case)
    if not found:
        return inf
    market = found[0].market
    return found[0].search_all(Scope(market.bidders.required[market.design_of_member]), Effort(0.0)).bound


@pytest.mark.parametrize("seed", range(24))
def test_one_bus_against_enumeration(seed):
    case = random_case(seed, units=3, periods=5, rarer_keys=seed % 2 == 0)
    assert_proves(case, reference.linear_optimum(case))


@pytest.mark.parametrize("seed", range(6))
def test_quadratic_costs_against_enumeration(seed):
    case = random_case(seed, units=3, periods=3, quadratic=True)
    assert_proves(case, reference.enumerated_optimum(case))


@pytest.mark.parametrize("seed", range(10))
def test_a_network_against_enumeration(seed):
    case = uc_case(**random_keys(seed))
    optimum, found = Reference(case, "matpower").least_cost(), first_incumbent(case)
    assert (found is None) == (optimum == inf)
    if found:
        branch(*found, 1.0, proves=True)
        assert found[0].lower_bound - 1e-4 <= optimum <= found[0].cost + 1e-4


@pytest.mark.parametrize("seed", range(12))
def test_identical_units_as_one_never_bound_too_high(seed):
    case = with_twins(random_case(seed, units=4, periods=8))
    optimum, found = by_highs(case), first_incumbent(case)
    if found:
        branch(*found, 1.0, proves=True)
    assert (found[0].lower_bound if found else inf) <= optimum + 1e-4
    assert (found[0].cost if found else inf) == pytest.approx(optimum, rel=2e-3)


def test_windows_far_apart_improve_a_long_horizon():
    best, regret = first_incumbent(case := long_case(1, 60, units=4))
    rounded, optimum = best.cost, by_highs(case)
    branch(best, regret, 1.0, proves=False)
    assert optimum - 1e-4 <= best.cost < optimum + 0.2 * (rounded - optimum)


@pytest.mark.parametrize("solves", [1, 2, 3, 5, 8])
def test_a_proof_that_is_interrupted_keeps_a_true_bound(solves, monkeypatch):
    best, regret = first_incumbent(load_case(CASES / "uc26.yaml"))
    proof, looks = Proof(best, regret, inf), iter(range(solves))
    monkeypatch.setattr(best.watch, "expired", lambda: next(looks, None) is None)
    with pytest.raises(ExpiredError):
        proof.advance(inf)
    assert best.dual.value <= best.lower_bound <= 744155.09  # the best known cost


@pytest.mark.parametrize("name", ["uc26", "uc32", "uc26-pool", "uc32-pool"])
def test_lumpy_cases_of_the_thesis_are_proven_without_highs(name, monkeypatch):
    monkeypatch.setattr(recovery, "close_gap", lambda *arguments, **keys: None)
    summary = clear_uc(load_case(CASES / f"{name}.yaml")).summary
    assert summary["status"] == "optimal"
    assert summary["lower_bound"] > summary["dual_bound"]


def test_twins_take_turns_where_a_fixed_order_would_break_a_minimum_time():
    case = random_case(0, units=3, periods=6)
    unit = Unit(name="A", p_min=10.0, p_max=20.0, min_up_hours=3.0, initial_hours=-9.0)
    market = market_of(replace(case, units=(unit, replace(unit, name="B"))))
    groups = Groups.within(Scope(market.bidders.required[[0, 0]]), market.design_of_member)
    prices, off = np.zeros((market.node_count, 6)), np.zeros((2, 6), dtype=bool)

    on = groups.spread(np.array([[1.0, 1.0, 2.0, 1.0, 1.0, 0.0]]), market, prices, off)

    assert on.astype(int).tolist() == [[1, 1, 1, 0, 0, 0], [0, 0, 1, 1, 1, 0]]
