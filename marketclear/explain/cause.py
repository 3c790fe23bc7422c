"""Which ties set a price.

Each tie is an equation in the rows' prices: what the change earns is what it costs. A price is *pinned* when
it is a weighted sum of such equations, and so of offers alone. Until then, prices are nudged in a direction
that moves it and keeps every known equation. Either someone answers differently, which gives a new equation,
or nobody does, and the price is open. So a price is never put down to one that it sets itself.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from marketclear.explain.inquiry import Inquiry
from marketclear.explain.price_rows import Penalty
from marketclear.explain.ties import Tie, ties_along
from marketclear.model.arrays import Floats

# As shares of a typical price. The larger is for solvers that end less near the optimum.
_NUDGES = (1e-5, 1e-4)
_LEAST_NUDGE = 1e-5  # twenty times the rounding of a table
_MOST_ROUNDS = 60
_DEPENDENT = 1e-4  # an equation of length 1 that is this near to a sum of others adds nothing


class Equation(NamedTuple):
    source: Tie | Penalty
    by_period: dict[int, Floats]  # what it delivers to each row
    rank: tuple[float, ...]  # of several that say the same, the least is named
    slope: float = 0.0  # MW for each $/MWh where the cost is curved; else 0, and it takes any amount


class Cause(NamedTuple):
    state: Literal["pinned", "open", "unfinished"]
    setters: list[tuple[Equation, float]]  # with the weights that make one MW at the node
    behind: list[Equation]  # those that set the other prices on which the setters' rest
    also: list[Equation]  # others that are indifferent at this very price


def find_cause(inquiry: Inquiry, node: int, period: int) -> Cause:
    search = _Search(inquiry, node, period)
    state = search.run()
    rows = inquiry.rows.of(period)
    is_energy = node < len(inquiry.result.buses)
    own = rows.is_energy if is_energy else 1.0 - rows.is_energy
    known = sorted(search.known, key=lambda equation: equation.rank)
    matrix, target, _ = search.system(known)
    weights = _weights(matrix, target, known)[0]
    local = np.array([own * each.by_period.get(period, 0.0) for each in known]).reshape(-1, len(own))
    share = np.abs(weights) * np.abs(local).max(axis=1, initial=0.0)

    # Within the period, with all other prices as they are, fewer ties may do: first those that move most.
    order = [place for place in np.argsort(-share.round(4), kind="stable").tolist() if local[place].any()]
    for chosen in ([place for place in order if share[place] > _DEPENDENT], order):
        found, left = _weights(local[chosen], rows.weights[node], [known[place] for place in chosen])
        if np.abs(left).max() < _DEPENDENT:
            break
    else:
        return Cause(state, [], [], [])
    setters = {
        place: weight
        for place, weight in zip(chosen, found.tolist(), strict=True)
        if abs(weight) * np.abs(local[place]).max() > 1e-7
    }
    # Reserves take each other's room, so one holder of this one tells its price by those of the others.
    holders = (place for place in order if share[place] > _DEPENDENT and _moves(known[place], node, period))
    if not is_energy and len(setters) > 1 and (holder := next(holders, None)) is not None:
        setters = {holder: float(weights[holder])}
    size = np.abs(weights) * np.abs(matrix).max(axis=1, initial=0.0)
    behind = [place for place in np.argsort(-size, kind="stable").tolist() if size[place] > _DEPENDENT]
    along = np.abs(local @ rows.weights[node]) / np.linalg.norm(rows.weights[node])
    is_alike = along >= (1.0 - 1e-8) * np.linalg.norm(local, axis=1)
    return Cause(
        state,
        [(known[place], weight) for place, weight in setters.items()],
        [known[place] for place in behind if place not in setters],
        [known[place] for place in order if place not in setters and is_alike[place]],
    )


def _moves(equation: Equation, node: int, period: int) -> bool:
    return isinstance(equation.source, Tie) and abs(equation.source.moved_at(node, period)) > _DEPENDENT


class _Search:
    def __init__(self, inquiry: Inquiry, node: int, period: int) -> None:
        self._inquiry, self._node, self._period = inquiry, node, period
        self.known: list[Equation] = []
        self._periods: set[int] = set()
        self._reach(period)

    def run(self) -> Literal["pinned", "open", "unfinished"]:
        """A curved cost follows a price rather than holds it, so it counts once no flat offer is left."""
        inquiry, nudges = self._inquiry, list(_NUDGES)
        for rounds in range(_MOST_ROUNDS):
            direction = self._direction()
            if np.abs(direction).max() < _DEPENDENT:
                if rounds:
                    return "pinned"
                direction[self._node, self._period] = 1.0  # a penalty pins it, but an offer may too
            nudge = direction / np.abs(direction).max() * max(nudges[0] * inquiry.typical_price, _LEAST_NUDGE)
            ties = ties_along(inquiry.bound, inquiry.prices, nudge, inquiry.result.hours)
            found = [equation for tie in ties if (equation := self._equation(tie)).by_period]
            news = [equation for equation in found if self._is_moved(equation, direction)]
            flat = [equation for equation in news if not equation.slope]
            curved = [equation for equation in news if equation.slope]
            self.known += flat or curved
            for period in {period for equation in flat or curved for period in equation.by_period}:
                self._reach(period)
            if not news and np.abs(self._direction()).max() >= _DEPENDENT:
                nudges.pop(0)
                if not nudges:
                    return "open"
        return "unfinished"

    def system(self, equations: Sequence[Equation]) -> tuple[Floats, Floats, dict[int, slice]]:
        """[equation, row] over the periods reached; the price asked for in such rows; each period's rows."""
        rows, periods = self._inquiry.rows, sorted(self._periods)
        ends = np.cumsum([0, *(len(rows.of(period).is_energy) for period in periods)]).tolist()
        place = {period: slice(*ends[index : index + 2]) for index, period in enumerate(periods)}
        matrix, target = np.zeros((len(equations), ends[-1])), np.zeros(ends[-1])
        for line, equation in zip(matrix, equations, strict=True):
            for period, amounts in equation.by_period.items():
                line[place[period]] = amounts
        target[place[self._period]] = rows.of(self._period).weights[self._node]
        return matrix, target, place

    def _direction(self) -> Floats:
        """A change of the nodes' prices that keeps the known equations; none once the price is pinned."""
        matrix, target, place = self.system(self.known)
        left, direction = _weights(matrix, target, self.known)[1], np.zeros_like(self._inquiry.prices)
        if np.abs(left).max() >= _DEPENDENT:
            for period, rows in place.items():
                direction[:, period] = self._inquiry.rows.of(period).weights @ left[rows]
        return np.where(np.abs(direction) > 1e-9 * np.abs(direction).max(), direction, 0.0)

    @staticmethod
    def _is_moved(equation: Equation, direction: Floats) -> bool:
        tie = equation.source
        assert isinstance(tie, Tie)
        gain = (direction[tie.nodes][:, tie.periods] * tie.moved).sum()
        return abs(gain) > _DEPENDENT * np.abs(tie.moved).max() * np.abs(direction).max()

    def _reach(self, period: int) -> None:
        if period not in self._periods:
            self._periods.add(period)
            penalties = self._inquiry.rows.of(period).penalties
            self.known += [Equation(penalty, {period: penalty.rows}, (0,)) for penalty in penalties]

    def _equation(self, tie: Tie) -> Equation:
        inquiry, moved = self._inquiry, tie.moved
        by_period = {
            period: amounts
            for period, column in zip(tie.periods.tolist(), moved.T, strict=True)
            if (amounts := column @ inquiry.rows.of(period).weights[tie.nodes]).any()
        }
        counts = np.abs(moved) * (inquiry.prices[tie.nodes][:, tie.periods] != 0.0)
        node, period = tie.centre(inquiry.prices)
        ends = sorted(end.quantity[tie.nodes == node, period].sum() for end in (tie.before, tie.after))
        taken, margin = inquiry.delivered(tie.row, node, period), 1e-6 + 1e-9 * (ends[1] - ends[0])
        is_partly_taken, is_taken = ends[0] + margin < taken < ends[1] - margin, abs(taken) > margin
        is_discrete = bool(tie.change("fixed").any())
        rank = (
            len(tie.periods) + is_discrete + bool(np.count_nonzero(counts) > len(tie.periods)),
            not is_partly_taken,
            not is_taken,
            self._node not in tie.nodes,
            tie.row,
        )
        party = inquiry.bound.rows.party[tie.row]
        bend = inquiry.quadratic_cost[party] * (not tie.switched.any()) * moved[0].any()
        return Equation(tie, by_period, rank, 0.5 / bend if bend else 0.0)


def _weights(matrix: Floats, target: Floats, equations: Sequence[Equation]) -> tuple[Floats, Floats]:
    """Of the equations, so that they sum to the target; and the part of it that they cannot reach.

    Flat ones are taken in order, each if it adds anything. Curved ones share the rest by their slopes.
    """
    slope = np.array([equation.slope for equation in equations])
    length = np.linalg.norm(matrix, axis=1)
    unit, weights = matrix / length[:, None], np.zeros(len(matrix))
    rest, left, basis = unit.copy(), target.copy(), []
    while (adds := (slope == 0.0) & (np.linalg.norm(rest, axis=1) > _DEPENDENT)).any():
        basis.append(int(adds.argmax()))
        axis = rest[basis[-1]] / np.linalg.norm(rest[basis[-1]])
        rest -= np.outer(rest @ axis, axis)
        left -= (left @ axis) * axis
    curved = np.flatnonzero((slope > 0.0) & (np.linalg.norm(rest, axis=1) > _DEPENDENT))
    if len(curved) and np.abs(left).max() >= _DEPENDENT:
        # The span is found without the slopes, whose sizes differ by powers of ten.
        sizes, axes = np.linalg.svd(rest[curved], full_matrices=False)[1:]
        axes, root = axes[sizes > _DEPENDENT], np.sqrt(slope[curved])
        weights[curved] = root * np.linalg.lstsq(axes @ rest[curved].T * root, axes @ left)[0]
        left = left - axes.T @ (axes @ left)
    if basis:
        weights[basis] = np.linalg.lstsq(unit[basis].T, target - left - weights @ unit)[0]
    return weights / length, left
