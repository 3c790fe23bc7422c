import numpy as np
import pytest

from marketclear.ipm.dense_quadratic import DenseProgram, minimise_from_inside


@pytest.mark.parametrize("seed", range(20))
def test_a_planted_optimum_is_found(seed):
    random = np.random.default_rng(seed)
    optimum, curvature = 100 * random.normal(size=6), random.uniform(0.01, 10, 6)
    rows = random.normal(size=(25, 6))
    rows *= np.sign(rows @ optimum)[:, None]  # so that the origin is inside
    binding = np.arange(25) < random.integers(6)
    limits = rows @ optimum + np.where(binding, 0, random.uniform(1, 50, 25))
    linear = -curvature * optimum - (binding * random.uniform(1, 5, 25)) @ rows
    point, steps = minimise_from_inside(DenseProgram(linear, curvature, rows, limits), np.zeros(6), 1e-9)
    assert point == pytest.approx(optimum, abs=1e-5)
    assert steps < 60
