"""The methods for large masters and many limits, made to work on cases that enumeration can check."""

from math import inf

import pytest

from marketclear.api.uc import clear_uc
from marketclear.programme import continuous
from marketclear.uc.dual import exact
from tests.uc.network_cases import random_keys, uc_case
from tests.uc.network_reference import Reference
from tests.uc.test_network_random import CLOSE, assert_optimal_prices, cleared_or_none


@pytest.mark.parametrize("seed", range(100, 108))
def test_rough_masters_and_dropped_rows_end_at_the_convex_hull(seed, monkeypatch):
    monkeypatch.setattr(continuous, "_SIMPLEX_ROWS", 0)
    monkeypatch.setattr(exact, "_FEW_ROWS", 0)
    case = uc_case(**random_keys(seed))
    reference, result = Reference(case, "matpower"), cleared_or_none(clear_uc, case, compare=True, gap=0.0)
    assert (inf if result is None else result.summary["cost"]) == pytest.approx(
        reference.least_cost(), **CLOSE
    )
    if result is not None:
        assert result.summary["dual_converged"]
        assert result.summary["dual_bound"] == pytest.approx(reference.hull(), **CLOSE)
        assert_optimal_prices(result, "dual", reference)
