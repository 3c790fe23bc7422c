"""How far payments and profits differ among schedules that are all about as good."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats, Integers
from marketclear.model.settlement import Settlement


class Spread(NamedTuple):
    mean: Floats
    deviation: Floats  # the standard deviation of the population, as in thesis Table 5.8
    least: Floats
    most: Floats


class RuleSpread(NamedTuple):
    """One rule over a set of schedules."""

    rule: str
    schedules: int
    totals: Spread  # of the load payment and of all suppliers' profit
    profits: Spread  # by supplier


def spread_under(
    settlements: Sequence[Settlement], counts: Sequence[int] | None = None, alike: Integers | None = None
) -> RuleSpread:
    """Each settlement stands for its count of schedules, in which suppliers `alike` swap places."""
    counts = counts or [1] * len(settlements)
    weights = np.array([count / sum(counts) for count in counts])  # counts can pass the range of a float
    totals = [settlement.totals() for settlement in settlements]
    return RuleSpread(
        settlements[0].rule,
        sum(counts),
        _spread(np.array([[each.load_payment, each.supplier_profit] for each in totals]), weights, None),
        _spread(np.array([settlement.profit for settlement in settlements]), weights, alike),
    )


def _spread(values: Floats, weights: Floats, alike: Integers | None) -> Spread:
    """Of each column of `values`, pooled with the columns that have the same number in `alike`."""
    group = np.arange(values.shape[1]) if alike is None else alike
    size = np.bincount(group)

    def mean_of(cells: Floats) -> Floats:
        return (np.bincount(group, (weights[:, None] * cells).sum(axis=0)) / size)[group]

    least, most = np.full(len(size), np.inf), np.full(len(size), -np.inf)
    np.minimum.at(least, group, values.min(axis=0))
    np.maximum.at(most, group, values.max(axis=0))
    mean = mean_of(values)
    return Spread(mean, np.sqrt(mean_of((values - mean) ** 2)), least[group], most[group])
