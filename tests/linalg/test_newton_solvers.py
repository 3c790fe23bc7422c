"""Each structured Newton solver against a dense solve of the same system."""

from functools import partial

import numpy as np
import pytest

from marketclear.grid.limits import Limits
from marketclear.linalg.by_offers import OfferNewton
from marketclear.linalg.by_time import TimeNewton
from marketclear.network.angle_form import AngleForm
from marketclear.network.market import build_market
from marketclear.network.offers import collect_offers
from marketclear.network.rows import LimitRows
from marketclear.network.shift_form import ShiftFactorForm
from tests.network.markets import make_case, random_market, random_secure_market, random_stores


def by_offers(form):
    return OfferNewton(form.market.layout, form.shared(), form.program.matrix)


def by_time(form):
    return TimeNewton(form.program.matrix, form.market.column_cells % form.market.layout.periods)


SOLVERS = {
    "by offers": (ShiftFactorForm, by_offers),
    "by time": (ShiftFactorForm, by_time),
    "by periods": (partial(AngleForm, by_periods=True), AngleForm.newton),
    "whole": (partial(AngleForm, by_periods=False), AngleForm.newton),
}


@pytest.mark.parametrize(("make_form", "make_newton"), SOLVERS.values(), ids=SOLVERS)
@pytest.mark.parametrize("seed", range(12))
def test_the_newton_step_is_that_of_a_dense_solve(seed, make_form, make_newton):
    keys, random = (random_secure_market if seed % 2 else random_market)(seed), np.random.default_rng(seed)
    case = make_case(**keys, stores=random_stores(seed, range(len(keys["buses"])), seed % 3))
    limits = Limits(case, "matpower")
    form = make_form(build_market(case, collect_offers(case, limits.grid)), limits)
    for _ in range(2):
        form.watch(LimitRows.before_outages(limits, random.random(limits.lower.shape) < 0.3))
    matrix, newton = form.program.matrix.tocsr().toarray(), make_newton(form)
    rows, columns = matrix.shape
    diagonal, right_side = 10.0 ** random.uniform(-2, 2, columns + rows), random.normal(size=columns + rows)
    whole = np.block([[np.diag(diagonal[:columns]), -matrix.T], [matrix, np.diag(diagonal[columns:])]])
    expected = np.linalg.solve(whole, right_side)

    newton.factor(diagonal[:columns], diagonal[columns:])
    assert np.concatenate(newton.solve(*np.split(right_side, [columns]))) == pytest.approx(expected, abs=1e-8)
    newton.sharpen()
    assert np.concatenate(newton.solve(*np.split(right_side, [columns]))) == pytest.approx(expected, abs=1e-8)
