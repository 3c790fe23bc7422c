"""The interior point on blocks under joining rows, against the simplex method on the rows written out."""

import numpy as np
import pytest

from marketclear.highs.linear import LinearSolver
from marketclear.model.watch import Watch
from marketclear.programme.builder import Builder, earlier, everywhere
from marketclear.programme.interior import Interior
from marketclear.programme.joined import Deliveries, Joined

PRICE = 30.0


def random_model(seed, sellers=40, periods=6, nodes=9, families=12):
    """Ramped sellers, under a balance and limits that a known point keeps."""
    random, model = np.random.default_rng(seed), Builder()
    most = random.uniform(20, 200, (sellers, 1)) * np.ones(periods)
    power = model.add_columns(everywhere(most), 0.0, most, random.uniform(-5, 60, most.shape))
    ramps = model.add_rows(earlier(power, 1) >= 0, -0.2 * most, 0.2 * most)
    model.add_terms(ramps, power)
    model.add_terms(ramps, earlier(power, 1), -1.0)
    node = random.integers(nodes, size=sellers)
    weights = np.vstack([np.ones(nodes), random.normal(size=(families - 1, nodes))])
    is_row = random.random((families, periods)) < 0.8
    is_row[0] = True
    family, period = np.nonzero(is_row)
    known = (weights[:, node] @ (0.5 * most))[is_row]
    rows = model.add_rows(everywhere(known), known - 20.0 * (family > 0), np.where(family > 0, np.inf, known))
    blocks = model.reduce(rows)
    deliveries = Deliveries(
        np.repeat(node, periods), np.tile(np.arange(periods), sellers), power.ravel(), np.ones(power.size)
    )
    guess = random.uniform(0, PRICE, len(rows)) if seed % 2 else None
    return Joined(blocks, deliveries, np.searchsorted(blocks.rows, rows), family, period, weights, guess)


@pytest.mark.parametrize("seed", range(6))
def test_a_rough_point_goes_on_to_the_optimum_of_the_simplex_method(seed):
    joined = random_model(seed)
    expected, solver = LinearSolver(joined.model, PRICE).solve(Watch()), Interior(joined, PRICE, Watch())
    rough = solver.rough(lambda cost: 1e-3 * abs(cost))
    assert rough.optimum.cost == pytest.approx(expected.cost, rel=1e-3)
    exact = solver.exact()
    assert exact.cost == pytest.approx(expected.cost, rel=1e-10)
    assert exact.row_prices[joined.rows] == pytest.approx(expected.row_prices[joined.rows], abs=1e-6)
    assert joined.activity(exact.values) == pytest.approx(joined.model.activity(exact.values))
