"""The dual simplex method against HiGHS, on seeded programmes that are degenerate and badly scaled."""

from math import inf

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from marketclear.model.watch import ExpiredError, Watch
from marketclear.programme.builder import Builder, everywhere
from marketclear.simplex.solver import DualSimplex


def random_model(seed, most=40):
    """Whole coefficients make many ties. Some rows repeat others, and a point keeps them all."""
    random = np.random.default_rng(seed)
    height, width = random.integers(1, most, 2)
    matrix = random.integers(-3, 4, (height, width)) * (
        random.random((height, width)) < random.uniform(2, 9) / most
    )
    matrix[-1] = matrix[0] + matrix[height // 2]
    unit, money = 10.0 ** random.integers(-2, 3, width), 10.0 ** random.integers(-4, 6)
    lower = random.integers(-2, 2, width)
    upper = lower + random.integers(1, 4, width)
    used = matrix @ random.integers(lower, upper + 1)
    below, above = random.choice([0.0, 0.0, 1.0, inf], (2, height))
    model = Builder()
    cost = money * random.integers(-5, 6, width) / unit
    columns = model.add_columns(everywhere(lower), lower * unit, upper * unit, cost)
    rows = model.add_rows(everywhere(used), used - below, used + above)
    model.add_terms(rows[:, None], columns, matrix / unit)
    return model.reduce(rows), money


def dense(model):
    matrix = np.zeros((len(model.rows), len(model.cost)))
    matrix[model.term_rows, model.term_columns] = model.coefficients
    return matrix


def optimum_of(model, money):
    rows = LinearConstraint(dense(model), model.row_lower, model.row_upper)
    answer = milp(model.cost / money, constraints=rows, bounds=Bounds(model.lower, model.upper))
    return answer.fun * money if answer.success else inf


def assert_solves(simplex, model, money):
    bound, is_optimal = simplex.solve(inf, Watch())
    optimum = optimum_of(model, money)
    assert is_optimal == (optimum < inf)
    assert bound == pytest.approx(optimum, abs=1e-4 * money)
    assert bound <= optimum + 1e-8 * money
    if is_optimal:
        used = dense(model) @ simplex.values
        assert ((model.row_lower - 1e-5 <= used) & (used <= model.row_upper + 1e-5)).all()
        assert model.cost_of(simplex.values) == pytest.approx(optimum, abs=1e-4 * money)


@pytest.mark.parametrize("seed", range(60))
def test_other_bounds_from_earlier_bases(seed):
    (model, money), random = random_model(seed, 300 if seed % 10 == 0 else 40), np.random.default_rng(seed)
    simplex, columns = DualSimplex(model), np.arange(len(model.cost))
    assert_solves(simplex, model, money)
    bases = [simplex.basis()]
    for _ in range(5):
        held = random.random(len(columns)) < 0.1
        at = np.where(random.random(len(columns)) < 0.5, model.lower, model.upper)
        narrower = model._replace(
            lower=np.where(held, at, model.lower), upper=np.where(held, at, model.upper)
        )
        simplex.set_bounds(columns, narrower.lower, narrower.upper)
        simplex.return_to(bases[random.integers(len(bases))])
        assert_solves(simplex, narrower, money)
        bases.append(simplex.basis())


@pytest.mark.parametrize("seed", range(10))
def test_a_start_from_wrong_prices_or_a_singular_basis(seed):
    (model, money), random = random_model(seed), np.random.default_rng(seed)
    simplex, height = DualSimplex(model), len(model.rows)
    simplex.start_at(np.arange(height), money * random.integers(-9, 9, height), Watch())
    assert_solves(simplex, model, money)

    anywhere = random.permutation(height + len(model.cost)) < height
    simplex.return_to(simplex.basis()._replace(is_basic=np.packbits(anywhere)))
    assert_solves(simplex, model, money)


@pytest.mark.parametrize("seed", range(10))
def test_a_solve_that_ends_early_still_gives_a_bound(seed):
    model, money = random_model(seed, 150)
    optimum, first = optimum_of(model, money), DualSimplex(model).solve(inf, Watch(), work=0).bound
    assert first <= optimum + 1e-8 * money
    cutoff = 0.5 * (first + optimum) - 1e-3 * money
    assert cutoff <= DualSimplex(model).solve(cutoff, Watch()).bound <= optimum + 1e-8 * money


@pytest.mark.parametrize("seed", range(10))
def test_more_rows_from_the_basis_without_them(seed):
    (model, money), random = random_model(seed), np.random.default_rng(seed)
    smaller, width, height = DualSimplex(model), len(model.cost), len(model.rows)
    smaller.solve(inf, Watch())
    weights = random.integers(-1, 2, width) / (model.upper - model.lower)
    larger = model.with_soft_rows(np.array([weights @ smaller.values + 0.5]), 20 * money, 1.0)
    larger = larger.with_terms(np.full(width, height), np.arange(width), weights)
    simplex = DualSimplex(larger)
    simplex.take_over(smaller)
    assert_solves(simplex, larger, money)


def test_factors_that_outgrow_their_room():
    model, money = random_model(0, 300)
    simplex = DualSimplex(model)
    simplex._make_room(8)
    assert_solves(simplex, model, money)


def test_the_time_limit_ends_it():
    with pytest.raises(ExpiredError):
        DualSimplex(random_model(0)[0]).solve(inf, Watch(0.0))
