import numpy as np
import pytest

from marketclear.ipm.analytic_centre import analytic_centre


def centre_of(rows, limits, start):
    rows, limits, start = (np.array(part, dtype=float) for part in (rows, limits, start))
    return analytic_centre(rows, limits, start, np.full(len(limits), 1e-3))


@pytest.mark.parametrize("start", [[0.1, 0.1], [0, 0], [-500, 9000]])
def test_a_triangle_has_its_centroid_from_inside_on_and_outside(start):
    centre = centre_of([[-1, 0], [0, -1], [1, 2]], [0, 0, 6], start)
    assert centre.found
    assert centre.point == pytest.approx([2, 1], abs=1e-5)


def test_a_repeated_side_pushes_the_centre_away():
    assert centre_of([[-1], [1], [1], [1]], [0, 1, 1, 1], [0.9]).point == pytest.approx([0.25], abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_the_potential_is_level_at_the_centre_of_a_stretched_polytope(seed):
    random = np.random.default_rng(seed)
    stretch = 10.0 ** random.uniform(-4, 4, 8)
    rows = np.vstack([random.normal(size=(30, 8)), np.eye(8), -np.eye(8)])
    limits = random.uniform(0.01, 5, len(rows))
    centre = centre_of(rows / stretch, limits, 10 * random.normal(size=8) * stretch)
    slack = limits - rows @ (centre.point / stretch)
    assert centre.found
    assert slack.min() > 0
    assert centre.slack == pytest.approx(slack)
    assert np.abs(rows.T @ (1 / slack)).max() < 1e-5 * np.sum(1 / slack)


def test_an_empty_set_has_no_centre():
    assert not centre_of([[1], [-1]], [0, -1], [3]).found
