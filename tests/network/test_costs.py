import numpy as np
import pytest

from marketclear.participants.suppliers.costs import envelope


@pytest.mark.parametrize("seed", range(30))
def test_the_envelope_has_the_slope_of_the_largest_line(seed):
    """Also for curves that are not convex, or have points in a straight line."""
    random = np.random.default_rng(seed)
    megawatts = np.cumsum(random.integers(1, 30, 6)) * 1.0
    segment_slopes = random.choice([0.1, 10.3, 10.3, 20.0, 35.0], 5)
    cost = np.append(0, np.cumsum(segment_slopes * np.diff(megawatts)))
    slopes, kinks = envelope(tuple(zip(megawatts, cost, strict=True)))
    for power in random.uniform(-20, 200, 50):
        largest = np.argmax(cost[:-1] + segment_slopes * (power - megawatts[:-1]))
        assert slopes[np.searchsorted(kinks, power)] == pytest.approx(segment_slopes[largest])
