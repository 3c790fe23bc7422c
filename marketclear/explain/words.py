"""Figures, periods and sums as an explanation spells them."""

from collections.abc import Iterable, Sequence
from math import floor, log10

import numpy as np

from marketclear.model.clock import spell_time
from marketclear.model.wording import first_few
from marketclear.report.arranged import Arranged
from marketclear.report.console.figures import amount, in_currency

Term = tuple[float, str]
MOST_TERMS = 4  # of a sum, before the rest are folded into one
_MOST_STRETCHES = 6


def size(value: float) -> str:
    """Four digits, or all before the point, and no idle zeros."""
    decimals = min(max(3 - floor(log10(abs(value))), 0), 6) if value and np.isfinite(value) else 0
    text = amount(value, decimals)
    return text.rstrip("0").rstrip(".") if decimals else text


def listing(names: Iterable[str], most: int = 4) -> str:
    distinct = list(dict.fromkeys(names))
    if not 1 < len(distinct) <= most:
        return first_few(distinct, most)
    return f"{', '.join(distinct[:-1])} and {distinct[-1]}"


def more_or_less(value: float, unit: str) -> str:
    return f"{size(abs(value))} {unit} {'more' if value > 0 else 'less'}"


def folded(terms: list[Term], others: str) -> list[Term]:
    rest = terms[MOST_TERMS:]
    if len(rest) < 2:
        return terms
    return [*terms[:MOST_TERMS], (sum(value for value, _ in rest), f"{len(rest):,} {others}")]


class Words:
    def __init__(self, result: Arranged, typical_price: float, first: int) -> None:
        self._result, self._first = result, first
        self.decimals = 2 if typical_price >= 1 else 4 if typical_price >= 0.01 else 6
        self.least = 0.5 * 10.0**-self.decimals  # a smaller price or sum is shown as 0
        self.per_energy, self.per_reserve = (
            in_currency(unit, result.case.currency) for unit in ("$/MWh", "$/MW per hour")
        )

    def price(self, value: float) -> str:
        return amount(value, self.decimals)

    def money(self, value: float) -> str:
        text = in_currency(f"${self.price(abs(value))}", self._result.case.currency)
        return f"-{text}" if value <= -self.least else text

    def period(self, period: int) -> str:
        times = self._result.times
        return self.periods([period]) + (f" ({spell_time(times[period])})" if times else "")

    def periods(self, indices: Iterable[int]) -> str:
        """Such as "periods 1-3, 7"."""
        numbers = np.unique(list(indices)) + self._first + 1
        stretches = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
        spelt = [f"{each[0]}-{each[-1]}" if len(each) > 1 else str(each[0]) for each in stretches]
        if len(spelt) > _MOST_STRETCHES:
            return f"{len(numbers):,} periods from {numbers[0]} to {numbers[-1]}"
        return f"period{'s' * (len(numbers) > 1)} {', '.join(spelt)}"

    def at(self, bus: int) -> str:
        """Empty where there is but one."""
        return f" at bus {self._result.buses[bus]}" if len(self._result.buses) > 1 else ""

    def sum_of(self, terms: Sequence[Term], total: float, name: str = "") -> list[str]:
        """A column of terms, and their total if it has a `name`. They are rounded so that they add up."""
        scale = 10**self.decimals
        exact = np.array([value * scale for value, _ in terms])
        shown, whole = np.rint(exact), round(float(self.price(total).replace(",", "")) * scale)
        lack = int(whole - shown.sum())
        if abs(lack) <= len(terms):
            shown[np.argsort(np.sign(lack) * (shown - exact), kind="stable")[: abs(lack)]] += np.sign(lack)
            lack = 0
        rows = [(value, text) for value, (_, text) in zip(shown.tolist(), terms, strict=True)]
        rows += [(lack, "not accounted for")] * bool(lack) + [(whole, name)] * bool(name)
        cells = [self.price(value / scale) for value, _ in rows]
        width = max(map(len, cells))
        return [f"  {cell:>{width}}  {text}" for cell, (_, text) in zip(cells, rows, strict=True)]
