"""Each structured Newton solver against a dense solve of the same system."""

import numpy as np
import pytest

from marketclear.grid.limits import Limits
from marketclear.network.angle_form import AngleForm
from marketclear.network.forms import ShiftFactorForm
from marketclear.network.market import build_market
from marketclear.network.offers import collect_offers
from marketclear.network.rows import LimitRows
from tests.network.markets import make_case, random_market

FORMS = {
    "by offers": ShiftFactorForm,
    "by periods": lambda market, limits: AngleForm(market, limits, by_periods=True),
    "whole": lambda market, limits: AngleForm(market, limits, by_periods=False),
}


@pytest.mark.parametrize("make_form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("seed", range(12))
def test_the_newton_step_is_that_of_a_dense_solve(seed, make_form):
    case, random = (
        make_case(**random_market(seed), overload_price=50 if seed % 2 else None),
        np.random.default_rng(seed),
    )
    limits = Limits(case, "matpower")
    form = make_form(build_market(case, collect_offers(case, limits.grid)), limits)
    for _ in range(2):
        form.watch(LimitRows.before_outages(limits, random.random(limits.lower.shape) < 0.3))
    matrix, newton = form.program.matrix.toarray(), form.newton()
    rows, columns = matrix.shape
    diagonal, right_side = 10.0 ** random.uniform(-2, 2, columns + rows), random.normal(size=columns + rows)
    whole = np.block([[np.diag(diagonal[:columns]), -matrix.T], [matrix, np.diag(diagonal[columns:])]])
    expected = np.linalg.solve(whole, right_side)

    newton.factor(diagonal[:columns], diagonal[columns:])
    assert np.concatenate(newton.solve(*np.split(right_side, [columns]))) == pytest.approx(expected, abs=1e-8)
    newton.sharpen()
    assert np.concatenate(newton.solve(*np.split(right_side, [columns]))) == pytest.approx(expected, abs=1e-8)
