"""What a market has decided for some periods, and how to cut and join it whatever it holds.

Within a piece, the last axis of every array is the period, but for the labels of awards.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

import numpy as np

from marketclear.model.arrays import joined, rows_of
from marketclear.model.awards import Awards
from marketclear.model.pool import LimitPrices, Prices
from marketclear.model.reserves import Reserves


@dataclass(frozen=True, eq=False)
class Piece:
    periods: int
    schedule: Any  # in the form that its market settles
    prices: dict[str, Prices]  # by the rule that solves for them

    def cut(self, begin: int, end: int) -> "Piece":
        def cut_one(parts: Sequence[Any]) -> Any:
            if not isinstance(whole := parts[0], LimitPrices):
                return whole[..., begin:end].copy()
            inside = rows_of(whole, (whole.period >= begin) & (whole.period < end))
            return inside._replace(period=inside.period - begin)

        return Piece(end - begin, _merged([self.schedule], cut_one), _merged([self.prices], cut_one))

    def then(self, later: "Piece") -> "Piece":
        """A rule that either lacks is left out."""

        def join(parts: Sequence[Any]) -> Any:
            if not isinstance(parts[0], LimitPrices):
                return np.concatenate(parts, axis=-1)
            return joined([parts[0], parts[1]._replace(period=parts[1].period + self.periods)])

        schedule, prices = (
            [getattr(each, name) for each in (self, later)] for name in ("schedule", "prices")
        )
        return Piece(self.periods + later.periods, _merged(schedule, join), _merged(prices, join))


def fields_of(value: Any) -> dict[str, Any] | None:
    """The keywords that make this record again, or None if it is no record."""
    if is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in fields(value)}
    if not hasattr(value, "_asdict"):
        return None
    return value._asdict() | {name.lstrip("_"): each for name, each in getattr(value, "__dict__", {}).items()}


def _merged(values: Sequence[Any], merge: Callable[[Sequence[Any]], Any]) -> Any:
    """One value of the form that all have, with each of its series merged from theirs."""
    first = values[0]
    if isinstance(first, np.ndarray | LimitPrices):
        return merge(values)
    if isinstance(first, dict):
        shared = [key for key in first if all(key in value for value in values)]
        return {key: _merged([value[key] for value in values], merge) for key in shared}
    if (own := fields_of(first)) is None:
        return first
    if isinstance(first, Awards | Reserves):
        labels = {name: each for name, each in own.items() if isinstance(each, np.ndarray) and each.ndim == 1}
    else:
        labels = {}
    series = [{name: getattr(value, name) for name in own if name not in labels} for value in values]
    return type(first)(**labels, **_merged(series, merge))
