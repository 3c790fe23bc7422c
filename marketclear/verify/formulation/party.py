"""What the equations of one party are written into, and what they give back."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from marketclear.model.arrays import CostCurve, Floats
from marketclear.model.reserves import ReserveOffers, Reserves
from marketclear.verify.formulation.algebra import Index, Linear, Model, Square


class Place(NamedTuple):
    """Something that has a price in each period."""

    good: str  # power, reserve or award
    at: int = 0  # the bus of power, or the product of an award


class Offer(NamedTuple):
    """The MW that a party decides to deliver. What it takes is negative."""

    delivers: dict[Place, Linear]
    on: Linear | None = None  # of a unit


class Frame(NamedTuple):
    """The market as each party sees it."""

    periods: int
    hours: float
    reserve: Floats  # the plain requirement
    reserves: Reserves  # the products
    offers: ReserveOffers
    offers_of: dict[str, dict[int, int]]  # by holder and product: the row among those
    has_modes: bool  # a store or a link goes one way at a time
    vast: float  # MW beyond which a limit that a whole number switches is replaced ...
    ample: float  # ... by this

    def switched(self, limit: ArrayLike) -> Floats:
        given = np.zeros(self.periods) + np.asarray(limit)
        return np.where(np.abs(given) > self.vast, np.sign(given) * self.ample, given)


def pay_for_curves(
    model: Model, index: Index, curves: tuple[CostCurve, ...], output: tuple[Linear, Linear], hours: float
) -> None:
    """The largest of the segment lines of one curve, or of one for each period. `output` is power, and on."""
    (power, on), count = output, max(max(map(len, curves)) - 1, 1)
    slope, intercept = np.array([_lines(curve, count) for curve in curves]).T
    lines = [hours * (slope[line] * power + intercept[line] * on) for line in range(count)]
    if count == 1:
        model.pay(lines[0])
    else:
        model.pay_at_least("curve", index, lines)


def _lines(curve: CostCurve, count: int) -> list[tuple[float, float]]:
    lines = [
        (slope, cost - slope * start)
        for (start, cost), (end, next_cost) in pairwise(curve)
        if end > start
        for slope in [(next_cost - cost) / (end - start)]
    ] or [(0.0, curve[0][1])]
    return lines + lines[-1:] * (count - len(lines))


def pay_for_square(
    model: Model,
    index: Index,
    weight: ArrayLike,
    output: tuple[Linear, Linear],
    limits: tuple[Floats, Floats],
) -> None:
    if np.any(weight):
        model.squares.append(Square(index, np.zeros(index.size) + np.asarray(weight), *output, *limits))
