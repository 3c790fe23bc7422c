"""The table of a network's limits that are priced or exceeded, against the flows and the prices.

An *element* is a line or an interface. After them come the lines once more, each standing for its angle
limits, which are listed apart if the line may be overloaded.
"""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, lil_array, vstack

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.breach import Breach, MalformedResultError
from marketclear.verify.figure import CELL_ERROR, Figure, stack
from marketclear.verify.network_grid import UNCLAIMED_GAIN, Grid, Wiring
from marketclear.verify.network_overloads import check_overloads
from marketclear.verify.sheet import Sheet, column_of, table_of


class CheckedLimits(NamedTuple):
    overload: Figure  # MW by [line and then interface, period]; 0 where limits are hard
    penalty: Figure  # $ for all of it
    best_rent: Figure  # $: the shadow prices times the bounds
    rent: Figure  # $: the shadow prices times the flows


def check_limits(grid: Grid, result: Result, is_optimal: bool) -> CheckedLimits:
    """Checks `limits`, and that its shadow prices explain the prices at the buses. If the schedule
    `is_optimal` at those prices, as in a convex market, only a limit that it reaches may have one."""
    overload = check_overloads(grid)
    case, hours = grid.case, grid.case.period_hours
    listed = ListedLimits(grid, result)
    listed.check_overloads(overload, is_optimal)
    signed = listed.signed_prices()
    if is_optimal:
        listed.check_reached(overload)
    grid.check_price_differences(listed.by_line(signed))
    before = listed.by_line(signed, listed.is_own_limit)
    grid.flows.expect("shadow_price", abs(before), "that of the line's limit before any outage")
    rent = listed.sheet.expect(
        "rent", signed * listed.flow * hours, "shadow_price times the flow and the hours"
    )
    prices = np.where(np.isfinite(case.overload_prices), case.overload_prices, 0.0)
    penalty = (overload * prices[:, None]).sum() * hours
    return CheckedLimits(overload, penalty, (signed * listed.bound).sum() * hours, rent.sum())


def _weighted(weights: csr_array, rows: Figure) -> Figure:
    return Figure(weights @ rows.value, abs(weights) @ rows.error)


def interface_weights(grid: Wiring) -> csr_array:
    weights = lil_array((len(grid.case.interfaces.name), len(grid.lines.name)))
    for row, lines in enumerate(grid.case.interfaces.lines):
        for line, weight in lines:
            weights[row, line] += weight
    return csr_array(weights)


class ListedLimits:
    """The rows of `limits`, with the flow and the bound of each worked out from the case."""

    def __init__(self, grid: Grid, result: Result, is_stated: bool = True) -> None:
        """Unless it `is_stated` there, the grid's flow is another than that of the table."""
        self._grid, self._case, self._count = grid, grid.case, len(grid.case.overload_prices)
        case, table, self._is_stated = grid.case, table_of(result, "limits"), is_stated
        names = (*case.lines.name, *case.interfaces.name)
        self._whole = grid.power_flow.whole_after() if any(column_of("limits", table, "outage")) else {}
        elements = {f"{name} angle": len(names) + line for line, name in enumerate(case.lines.name)}
        elements |= {name: element for element, name in enumerate(names)}
        outages = {"": -1} | {case.contingencies.name[outage]: outage for outage in self._whole}
        periods = {period + 1: period for period in range(case.periods)}
        self._element, self._outage, self._period = (
            _looked_up(column_of("limits", table, column).tolist(), known, column)
            for column, known in (("limit", elements), ("outage", outages), ("period", periods))
        )
        labels = [
            f"{name}{f' after {outage}' if outage else ''} in period {period}"
            for name, outage, period in zip(table["limit"], table["outage"], table["period"], strict=True)
        ]
        self.sheet = sheet = Sheet(grid.flows.breaches, "limits", "limit", labels, columns=table)
        rows = list(zip(labels, sheet.cells("bound").tolist(), strict=True))
        counts = Counter(rows)
        sheet.forbid([counts[row] > 1 for row in rows], "the row appears more than once")
        is_line = self._element < len(case.lines.name)
        sheet.forbid((self._outage >= 0) & ~is_line, "only a line has a limit after an outage")
        self._outage[~is_line] = -1
        self.is_own_limit = (self._outage < 0) & (is_line | (self._element >= self._count))
        self._weights = self._row_weights()
        flat = grid.flow.value.ravel(), grid.flow.error.ravel()
        flow = _weighted(self._weights, Figure(*flat))
        self.flow = sheet.expect("flow", flow, "the flow of the schedule") if is_stated else flow
        self._shadow, self.bound = sheet.figure("shadow_price"), sheet.figure("bound")
        sheet.at_least("shadow_price", self._shadow, 0.0, "its floor")
        lower, upper = self._bounds()
        is_upper = np.abs(self.bound.value - upper) <= np.abs(self.bound.value - lower)
        sheet.equal("bound", self.bound, np.where(is_upper, upper, lower), "that of the case")
        self._is_pinned = upper - lower <= 2 * self.bound.error  # either side may bind
        self._side = np.where(np.where(self._is_pinned, self.flow.value >= upper, is_upper), 1.0, -1.0)
        self._excess = (self.flow - self.bound) * self._side

    def _row_weights(self) -> csr_array:
        """[row, line * periods + period]: each row's flow as a sum of the flows before any outage."""
        lines, periods = eye_array(len(self._case.lines.name), format="csr"), self._case.periods
        own = vstack([lines, interface_weights(self._grid), lines], format="csr")[self._element].tocoo()
        entries = [(own.row, own.col, own.data)]
        for outage in np.unique(self._outage[self._outage >= 0]).tolist():
            rows = np.flatnonzero(self._outage == outage)
            for lost, gains in self._grid.power_flow.gains(self._element[rows], [self._whole[outage]]):
                entries.append((np.repeat(rows, lost.size), np.tile(lost[0], len(rows)), gains.ravel()))
        row, line, weight = map(np.concatenate, zip(*entries, strict=True))
        shape = len(self._element), lines.shape[0] * periods
        return csr_array((weight, (row, line.astype(np.int64) * periods + self._period[row])), shape)

    def _bounds(self) -> tuple[Floats, Floats]:
        case, at = self._case, (self._element, self._period)
        by_angle = np.broadcast_to(self._grid.flows_within_angles()[:, :, None], (2, *case.line_limits.shape))
        is_hard = np.isinf(case.overload_prices[: len(case.lines.name), None])
        lower = np.where(is_hard, np.maximum(-case.line_limits, by_angle[0]), -case.line_limits)
        upper = np.where(is_hard, np.minimum(case.line_limits, by_angle[1]), case.line_limits)
        lower = np.vstack([lower, case.interfaces.min, by_angle[0]])[at]
        upper = np.vstack([upper, case.interfaces.max, by_angle[1]])[at]
        after = np.flatnonzero(self._outage >= 0)
        upper[after] = case.emergency_limits[self._element[after], self._period[after]]
        lower[after] = -upper[after]
        return lower, upper

    def signed_prices(self) -> Figure:
        """Positive at an upper bound."""
        return (self._shadow * self._side).widened(2 * self._shadow.value * self._is_pinned)

    def by_line(self, signed: Figure, chosen: Flags | bool = True) -> Figure:
        """[line, period]: what one more MW on the line costs at these shadow prices. One too small to be
        listed is allowed for everywhere."""
        flat, shape = _weighted(self._weights.T, signed * chosen), self._grid.flow.value.shape
        return Figure(flat.value.reshape(shape), flat.error.reshape(shape) + CELL_ERROR)

    def _by_element(self, rows: Figure, combine: np.ufunc) -> Figure:
        totals = np.zeros((2, self._count + len(self._case.lines.name), self._case.periods))
        for total, part in zip(totals, (rows.value, rows.error), strict=True):
            combine.at(total, (self._element, self._period), part)
        return Figure(totals[0, : self._count], totals[1, : self._count])

    def check_overloads(self, overload: Figure, is_optimal: bool) -> None:
        case, stated = self._case, self._excess.positive_part()
        if self._is_stated:
            stated = self.sheet.expect("overload", stated, "the flow beyond the bound")
        audit = Audit(
            self.sheet.breaches, "limits", "limit", case.lines.name + case.interfaces.name, case.periods
        )
        prices, shadow = case.overload_prices[:, None], self._by_element(self._shadow, np.add)
        largest = self._by_element(stated, np.maximum)
        is_listed = np.isfinite(prices) & self._is_stated
        audit.equal("the largest overload", largest, overload, "that of the flows", is_listed)
        audit.at_most("the sum of its shadow prices", shadow, prices, "its overload price")
        if is_optimal:
            unclaimed = (prices - shadow.value - shadow.error) * np.clip(
                overload.value - overload.error, 0.0, 1.0
            )
            problem = "it is overloaded, but its shadow prices sum to {}, below its overload price"
            audit.forbid(unclaimed > UNCLAIMED_GAIN, problem, shadow.value)

    def check_reached(self, overload: Figure) -> None:
        paid = stack(overload, self._grid.flow * 0.0)[self._element, self._period]
        room = paid - self._excess
        unclaimed = (self._shadow.value - self._shadow.error) * np.clip(room.value - room.error, 0.0, 1.0)
        problem = "shadow_price is {}, but the flow of {} has room left"
        self.sheet.forbid(unclaimed > UNCLAIMED_GAIN, problem, self._shadow.value, self.flow.value)


def _looked_up(cells: list[object], known: dict[Any, int], column: str) -> Integers:
    if strangers := [cell for cell in dict.fromkeys(cells) if cell not in known]:
        raise MalformedResultError(
            *(Breach("limits", f"{column} {cell} does not belong to this case") for cell in strangers)
        )
    return np.array([known[cell] for cell in cells], dtype=np.int64)
