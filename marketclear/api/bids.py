"""Bids from arrays, for cases that are built in Python."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from marketclear.model.arrays import Flags, Floats
from marketclear.model.auction import Bids, DemandBids, numbered_names
from marketclear.model.errors import CaseError, Fault


def make_bids(
    p_max: ArrayLike,
    linear_cost: ArrayLike = 0.0,
    *,
    p_min: ArrayLike = 0.0,
    startup_cost: ArrayLike = 0.0,
    quadratic_cost: ArrayLike = 0.0,
    must_run: ArrayLike = False,
    priority: ArrayLike = 0.0,
    name: Sequence[str] | None = None,
) -> Bids:
    """Offers to sell. `p_max` has an entry for each bid; the other numbers may be one for all.

    Names default to bid1, bid2, ..., padded with zeros. Raises CaseError for a bad value.
    """
    columns = _Columns("bids", p_max)
    lowest, forced = columns.non_negative("p_min", p_min), columns.numbers("must_run", must_run)
    columns.require("p_min", lowest, lowest <= columns.p_max, "must not exceed p_max")
    columns.require("must_run", forced, (forced == 0) | (forced == 1), "must be true or false")
    return Bids(
        name=columns.names(name, "bid"),
        p_max=columns.p_max,
        p_min=lowest,
        must_run=forced == 1,
        startup_cost=columns.non_negative("startup_cost", startup_cost),
        linear_cost=columns.numbers("linear_cost", linear_cost),
        quadratic_cost=columns.non_negative("quadratic_cost", quadratic_cost),
        priority=columns.numbers("priority", priority),
    )


def make_demand_bids(p_max: ArrayLike, price: ArrayLike, *, name: Sequence[str] | None = None) -> DemandBids:
    """Bids to buy, in the manner of `make_bids`. Names default to buyer1, buyer2, ..."""
    columns = _Columns("demand_bids", p_max)
    return DemandBids(
        name=columns.names(name, "buyer"), p_max=columns.p_max, price=columns.numbers("price", price)
    )


class _Columns:
    """Checks and copies the columns of one list of bids."""

    def __init__(self, list_name: str, p_max: ArrayLike) -> None:
        self._list_name = list_name
        self._count = self._as_floats("p_max", p_max).size
        if not self._count:
            raise self._error("p_max", "is empty")
        self.p_max = self.non_negative("p_max", p_max)

    def numbers(self, key: str, values: ArrayLike) -> Floats:
        column = self._as_floats(key, values)
        if column.shape not in ((), (self._count,)):
            raise self._error(
                key, f"has shape {column.shape}, but needs one number or a list of {self._count}"
            )
        column = np.full(self._count, column)
        self.require(key, column, np.isfinite(column), "must be finite")
        return column

    def non_negative(self, key: str, values: ArrayLike) -> Floats:
        column = self.numbers(key, values)
        self.require(key, column, column >= 0, "must not be negative")
        return column

    def names(self, given: Sequence[str] | None, prefix: str) -> tuple[str, ...]:
        if given is None:
            return numbered_names(prefix, self._count)
        names = (given,) if isinstance(given, str) else tuple(map(str, given))
        if len(names) != self._count:
            raise self._error("name", f"has {len(names)} entries for {self._count} bids")
        if len(set(names)) < len(names):
            raise self._error("name", f"{Counter(names).most_common(1)[0][0]!r} is used more than once")
        return names

    def require(self, key: str, column: Floats, holds: Flags, rule: str) -> None:
        if not holds.all():
            index = int(holds.argmin())
            raise self._error(f"{key}[{index}]", f"{rule}, but is {column[index]:g}")

    def _as_floats(self, key: str, values: ArrayLike) -> Floats:
        try:
            return np.asarray(values, dtype=float)
        except (TypeError, ValueError) as error:
            raise self._error(key, f"must hold numbers ({error})") from None

    def _error(self, key: str, problem: str) -> CaseError:
        return CaseError([Fault(problem, key=f"{self._list_name}.{key}")])
