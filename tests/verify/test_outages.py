"""The checker's own flows against those of a network that is built again without the lost lines."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from marketclear.verify import network_sweeps
from marketclear.verify.figure import Figure
from marketclear.verify.network_outages import PowerFlow
from tests.grid.test_limits import PERIODS, every_excess, random_network, rebuilt_flows


@pytest.mark.parametrize("by_levels", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_flows_before_and_after_outages(seed, by_levels, monkeypatch):
    if by_levels:  # as large networks are solved
        monkeypatch.setattr(network_sweeps, "_DENSE_ROWS", 2)
        monkeypatch.setattr(network_sweeps, "_ROWS_IN_A_LEVEL", 1)
    case, random = random_network(seed)
    lines, injections = case.lines, 40 * random.normal(size=(len(case.buses), PERIODS))
    joins = csr_array((np.ones(len(lines.name)), (lines.from_bus, lines.to_bus)), (len(case.buses),) * 2)
    _, first, island = np.unique(connected_components(joins)[1], return_index=True, return_inverse=True)
    slope = case.base_mva / np.where(lines.reactance == 0, np.inf, lines.reactance * lines.tap)
    power_flow = PowerFlow(case, slope, lines.reactance == 0, first[island])
    flow = rebuilt_flows(case, [], injections, "matpower")[0]
    assert power_flow.driven(flow, np.radians(lines.shift_degrees))[0] == pytest.approx(flow, abs=1e-6)

    exact, skipped = every_excess(case, injections, "matpower")
    assert len(power_flow.whole_after()) == len(case.contingencies.name) - skipped
    worst = np.zeros(flow.shape)
    for limit, excess in exact.items():
        if limit.outage >= 0:
            worst[limit.element] = np.maximum(worst[limit.element], excess)
    found = power_flow.worst_excess(Figure.of(flow), case.emergency_limits)
    assert found.positive_part().value == pytest.approx(worst, abs=1e-6)
    assert bool(power_flow._sweeps._steps) == by_levels
