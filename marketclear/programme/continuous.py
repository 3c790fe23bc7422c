"""The optimum of a model without its whole numbers, by the quickest method that is exact for it."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from marketclear.dispatch.economic import economic_dispatch, pick_price
from marketclear.highs.linear import LinearSolver, Optimum
from marketclear.highs.sparse_model import SparseModel
from marketclear.model.arrays import Flags, Floats
from marketclear.model.watch import Watch
from marketclear.programme.joined import Joined, Rough

if TYPE_CHECKING:
    from marketclear.programme.interior import Interior

_ROUNDING, _FEASIBLE = 1e-9, 1e-7  # MW by which a row may be broken: by a direct method, and by any
_NEAR = 1e-5  # of a value
_SIMPLEX_ROWS = 5000  # beyond this, the steps of the simplex method grow faster than the model
_SIMPLEX_TERMS = 50_000


def solve_continuous(model: SparseModel, price_scale: float, watch: Watch) -> Optimum:
    """For a model that is known to be feasible."""
    return Continuous(Joined.without_rows(model), price_scale, watch).exact()


class Continuous:
    """Solves a model that is known to be feasible. A large one can first be had roughly, for less work."""

    def __init__(self, joined: Joined, price_scale: float, watch: Watch) -> None:
        self._joined, self._price_scale, self._watch = joined, price_scale, watch
        self._is_large = len(joined.blocks.rows) > _SIMPLEX_ROWS or joined.term_count > _SIMPLEX_TERMS

    def rough(self, wanted_gap: Callable[[float], float]) -> Rough | None:
        """`wanted_gap` is asked at the cost of each point on the way."""
        return self._interior.rough(wanted_gap) if self._is_large else None

    def exact(self) -> Optimum:
        joined, price_scale, watch = self._joined, self._price_scale, self._watch
        optimum = self._interior.exact() if self._is_large or joined.blocks.bend.any() else None
        if optimum is None:
            # Without its bends the model still gives a feasible point, which the caller judges.
            return LinearSolver(joined.model, price_scale).solve(watch)
        if _largest_breach(joined, optimum.values) <= _FEASIBLE:
            return optimum
        return _mended(joined.model, optimum, price_scale, watch)

    @cached_property
    def _interior(self) -> "Interior":
        from marketclear.programme.interior import Interior  # slow to load, and small cases do without it

        return Interior(self._joined, self._price_scale, self._watch)


def _mended(model: SparseModel, optimum: Optimum, price_scale: float, watch: Watch) -> Optimum:
    """For an interior point that fell short of the last digits: a feasible one beside it."""
    near = _NEAR * np.maximum(np.abs(optimum.values), 1.0) + np.where(model.bend > 0.0, 0.0, np.inf)
    beside = model._replace(
        cost=model.cost + 2.0 * model.bend * optimum.values,
        lower=np.maximum(model.lower, optimum.values - near),
        upper=np.minimum(model.upper, optimum.values + near),
    )
    mended = LinearSolver(beside, price_scale).solve(watch)
    prices = optimum.row_prices if model.bend.any() else mended.row_prices
    return Optimum(mended.values, prices, model.cost_of(mended.values))


def solve_by_merit_order(joined: Joined, is_balance: Flags) -> Optimum | None:
    """Each balance by itself, thesis 2.2.2, if each column counts once in one of them.

    That is the optimum if it happens to keep all other rows. Ties are shared pro rata.
    """
    if len(joined.deliveries.column) > 2 * len(joined.blocks.cost):
        return None
    model, balances = joined.only(is_balance).model, joined.rows[is_balance]
    columns, in_balance = model.term_columns, np.isin(model.term_rows, balances)
    if not np.array_equal(columns[in_balance], np.arange(len(model.cost))):
        return None
    if np.any(model.coefficients[in_balance] != 1.0):
        return None
    bounds = np.abs(np.concatenate([model.lower, model.upper, model.row_lower[balances]]))
    far = 2.0 * bounds[np.isfinite(bounds)].sum() + 1.0
    lower, upper = np.maximum(model.lower, -far), np.minimum(model.upper, far)
    order = np.argsort(model.term_rows[in_balance], kind="stable")
    ends = np.searchsorted(model.term_rows[in_balance][order], balances, side="right")
    values, prices = np.zeros(len(order)), np.zeros(len(model.rows))
    for row, part in zip(balances, np.split(order, ends[:-1]), strict=True):
        dispatch = economic_dispatch(
            lower[part], upper[part], model.cost[part], model.bend[part], model.row_lower[row]
        )
        values[part], prices[row] = dispatch.power, pick_price(dispatch.price_low, dispatch.price_high)
    if _largest_breach(joined, values) > _ROUNDING:
        return None
    return Optimum(values, prices, model.cost_of(values))


def _largest_breach(joined: Joined, values: Floats) -> float:
    activity, model = joined.activity(values), joined.blocks
    return float(np.max(np.maximum(model.row_lower - activity, activity - model.row_upper), initial=0.0))
