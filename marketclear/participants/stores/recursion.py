"""The most that a store can earn at given prices, by dynamic programming over its level.

V_t(x) is the best profit of periods 1 to t that leaves the level x, and g_t(u) the best profit of period t
that adds u to the level. Then V_t(x) = max over y of V_{t-1}(y) + g_t(x - retention y), within the limits
on x. Both are piecewise linear, and are kept whole, so nothing is approximated. g_t is concave unless
charging and discharging at once would pay and is forbidden; then it is the larger of one for each mode.
Where a reserve product pays, g_t depends on x too, and `backing` takes the step.

A cyclic store starts at any level, and is paid a price for each unit by which it ends above that. At the
right price two best schedules mix into one that ends where it starts.
"""

import numpy as np

from marketclear.linalg.jit import inner, kernel
from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.participants.stores import backing
from marketclear.participants.stores.polyline import FULL, append, convolve, first_from, raise_to, value_at
from marketclear.participants.stores.tableau import CYCLING
from marketclear.participants.stores.terms import (
    AWARDS,
    DRAW_MARGIN,
    DRAWN,
    FILL_MARGIN,
    FILLED,
    INFLOW,
    LEAST,
    LEVEL,
    MARGIN,
    MOST,
    MOST_DRAWN,
    MOST_FILLED,
    NO_ROOM,
    NO_SCHEDULE,
    OFFER_TERMS,
    OFFERS,
    SLACK,
    SOLVED,
    STUCK,
)

_NOISE = 1e-14  # of the largest value
_MOST_WIDENINGS = 40


@kernel
def plan_stores(
    terms: Floats,
    retention: Floats,
    initial: Floats,
    exclusive: Flags,
    plans: Floats,
    outcomes: Integers,
    work: tuple[Floats, Integers, Floats],
    tableau: backing.Tableau | None,
) -> None:
    """`initial` is NaN for a cyclic store, whose mixed plan may fill and draw at once.

    Holders of products need a `tableau` to work in.
    """
    for store in range(len(terms)):
        own, plan, ends = terms[store], plans[store], work[2]
        is_cyclic = np.isnan(initial[store])
        start = (own[-1, LEAST], own[-1, MOST]) if is_cyclic else (initial[store], initial[store])
        # The profit and the rise of the best plans so far that end too low, and too high.
        low_profit = low_rise = high_profit = high_rise = price = 0.0
        step, widenings = _steepest(own) + 1e-30, 0
        while True:
            outcome, first = _plan(own, retention[store], start, exclusive[store], price, plan, work, tableau)
            profit, rise = _profit(own, plan), plan[-1, LEVEL] - first
            if outcome != SOLVED or not is_cyclic or abs(rise) <= SLACK * max(abs(first), 1.0):
                break
            size = abs(low_profit) + abs(high_profit) + abs(price) * (high_rise - low_rise + abs(first))
            if low_rise * high_rise and profit - low_profit + price * (rise - low_rise) <= 10 * _NOISE * size:
                _mix(ends[0], ends[1], low_rise / (low_rise - high_rise), plan)
                break
            _mix(plan, plan, 0.0, ends[int(rise > 0.0)])
            if rise < 0.0:
                low_profit, low_rise = profit, rise
            else:
                high_profit, high_rise = profit, rise
            if low_rise * high_rise:
                price = (low_profit - high_profit) / (high_rise - low_rise)
            elif widenings < _MOST_WIDENINGS:
                price, step, widenings = step if rise < 0.0 else -step, 4.0 * step, widenings + 1
            else:
                outcome = NO_SCHEDULE
                break
        outcomes[store] = outcome


@inner
def _plan(
    terms: Floats,
    retention: float,
    start: tuple[float, float],
    exclusive: bool,
    end_price: float,
    plan: Floats,
    work: tuple[Floats, Integers, Floats],
    tableau: backing.Tableau | None,
) -> tuple[int, float]:
    """Returns the outcome and the level before period 1.

    `history` holds each V_t from `firsts[t]`, over what is retained of the level, and less a constant.
    """
    points, firsts, _ = work
    history, best, rival, gain, spare = points[0], points[1], points[2], points[3], points[4:]
    steepest, reach = max(_steepest(terms), abs(end_price)), max(abs(start[0]), abs(start[1]))
    noise = _NOISE * steepest * reach
    firsts[0], count = 0, append(history, 0, retention * start[0], -end_price * start[0], noise)
    firsts[1] = append(history, count, retention * start[1], -end_price * start[1], noise)
    for period in range(len(terms)):
        own, before = terms[period], history[firsts[period] : firsts[period + 1]]
        reach = max(
            reach, max(-before[0, 0], before[-1, 0]) + own[MOST_FILLED] + own[MOST_DRAWN] + own[INFLOW]
        )
        noise, must_choose = _NOISE * steepest * reach, _must_choose(own, exclusive)
        if tableau is not None and backing.has_gain(own):
            count = backing.advance(own, before, tableau, best, rival, spare, noise)
            if count in (0, CYCLING):
                return STUCK if count else NO_SCHEDULE, 0.0
        else:
            size = _gain(own, 0.0 if must_choose else own[MOST_FILLED], own[MOST_DRAWN], gain)
            count = convolve(before, gain[:size], best, spare, noise)
            if must_choose:
                size = convolve(before, gain[: _gain(own, own[MOST_FILLED], 0.0, gain)], rival, spare, noise)
                count = FULL if size == FULL else raise_to(best, count, rival[:size], spare[0], noise)
        if count == FULL or firsts[period + 1] + count + 2 > len(history):
            return NO_ROOM, 0.0
        low, high = max(own[LEAST], best[0, 0]), min(own[MOST], best[count - 1, 0])
        if low > high + SLACK * max(abs(high), 1.0):
            return NO_SCHEDULE, 0.0
        low = min(low, best[count - 1, 0])
        kept = _retained(best[:count], low, max(low, high), retention, history[firsts[period + 1] :], noise)
        firsts[period + 2] = firsts[period + 1] + kept

    last, level, most = history[firsts[len(terms)] : firsts[len(terms) + 1]], 0.0, -np.inf
    for index in range(len(last)):
        value = last[index, 1] + end_price * last[index, 0] / retention
        if value > most + noise:
            level, most = last[index, 0] / retention, value
    for period in range(len(terms) - 1, -1, -1):
        own, plan[period, LEVEL] = terms[period], level
        before = history[firsts[period] : firsts[period + 1]]
        if tableau is not None and backing.has_gain(own):
            level = backing.step_back(own, before, tableau, plan[period], noise) / retention
        else:
            level = (
                _step_back(own, _must_choose(own, exclusive), before, plan[period], gain, noise) / retention
            )
    return STUCK if np.isnan(level) else SOLVED, level


@inner
def _must_choose(terms: Floats, exclusive: bool) -> bool:
    pays = terms[FILL_MARGIN] + terms[DRAW_MARGIN] > 0.0
    return exclusive and pays and terms[MOST_FILLED] > 0.0 and terms[MOST_DRAWN] > 0.0


@inner
def _moves(terms: Floats, most_filled: float, most_drawn: float, added: float) -> tuple[float, float]:
    """What is best filled and drawn to add so much. From drawing all and spilling all, there are three ways
    up: draw less, spill less, and fill. They are taken by falling profit, and on a tie in that order."""
    fill, keep, rise = terms[FILL_MARGIN], -terms[DRAW_MARGIN], added + most_drawn
    kept = rise - terms[INFLOW] * (keep < 0.0) - most_filled * (keep < fill)
    filled = added + most_drawn * (fill > keep) - terms[INFLOW] * (fill <= 0.0)
    return min(max(filled, 0.0), most_filled), most_drawn - min(max(kept, 0.0), most_drawn)


@inner
def _gain(terms: Floats, most_filled: float, most_drawn: float, points: Floats) -> int:
    """g_t, within these limits."""
    fill, keep, inflow = terms[FILL_MARGIN], -terms[DRAW_MARGIN], terms[INFLOW]
    first, second, third = (keep, most_drawn), (0.0, inflow), (fill, most_filled)
    if second[0] > first[0]:
        first, second = second, first
    if third[0] > second[0]:
        second, third = third, second
    if second[0] > first[0]:
        first, second = second, first
    count, x, value = 1, -most_drawn, -keep * most_drawn
    points[0, 0], points[0, 1] = x, value
    for slope, length in (first, second, third):
        if x + length > x:
            x, value = x + length, value + slope * length
            points[count, 0], points[count, 1] = x, value
            count += 1
    return count


@inner
def _retained(points: Floats, low: float, high: float, retention: float, result: Floats, noise: float) -> int:
    base, count, index = value_at(points, low), 1, first_from(points, low)
    result[0, 0], result[0, 1] = retention * low, 0.0
    while points[index, 0] < high:
        count = append(result, count, retention * points[index, 0], points[index, 1] - base, noise)
        index += 1
    return append(result, count, retention * high, value_at(points, high) - base, noise)


@inner
def _step_back(
    terms: Floats, must_choose: bool, before: Floats, plan: Floats, gain: Floats, noise: float
) -> float:
    """Fills in the period's plan, and returns what was retained of the level before it.

    That lies at a corner of V or of g. Resting is tried first, so that it wins a tie.
    """
    level, most, chosen = plan[LEVEL], -np.inf, 0.0
    for mode in range(1 + must_choose):
        most_filled = 0.0 if must_choose and mode == 0 else terms[MOST_FILLED]
        most_drawn = 0.0 if mode == 1 else terms[MOST_DRAWN]
        corners = _gain(terms, most_filled, most_drawn, gain)
        low, high = level - gain[corners - 1, 0], level + most_drawn
        slack = 2.0 * SLACK * max(abs(level), 1.0)
        if must_choose and (low > before[-1, 0] + slack or high < before[0, 0] - slack):
            continue
        first = first_from(before, low)
        for trial in range(-1 - corners, first_from(before, high) - first):
            if trial >= 0:
                retained = before[first + trial, 0]
            else:
                retained = level - (gain[-1 - trial, 0] if trial >= -corners else terms[INFLOW])
            retained = min(max(retained, before[0, 0]), before[-1, 0])
            filled, drawn = _moves(terms, most_filled, most_drawn, level - retained)
            value = value_at(before, retained) + terms[FILL_MARGIN] * filled + terms[DRAW_MARGIN] * drawn
            if value > most + noise:
                most, chosen, plan[FILLED], plan[DRAWN] = value, retained, filled, drawn
    return chosen


@inner
def _steepest(terms: Floats) -> float:
    steepest = 0.0
    for period in range(len(terms)):
        steepest = max(steepest, abs(terms[period, FILL_MARGIN]), abs(terms[period, DRAW_MARGIN]))
        for offer in range(OFFERS, terms.shape[1], OFFER_TERMS):
            steepest = max(steepest, terms[period, offer + MARGIN])
    return steepest


@inner
def _profit(terms: Floats, plan: Floats) -> float:
    profit = 0.0
    for period in range(len(terms)):
        profit += terms[period, FILL_MARGIN] * plan[period, FILLED]
        profit += terms[period, DRAW_MARGIN] * plan[period, DRAWN]
        for award in range(plan.shape[1] - AWARDS):
            profit += terms[period, OFFERS + OFFER_TERMS * award + MARGIN] * plan[period, AWARDS + award]
    return profit


@inner
def _mix(one: Floats, other: Floats, share: float, result: Floats) -> None:
    for period in range(len(one)):
        for column in range(one.shape[1]):
            result[period, column] = one[period, column] + share * (
                other[period, column] - one[period, column]
            )
