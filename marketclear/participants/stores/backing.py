"""One period of the recursion for a store that holds reserve, whose profit then depends on its level too.

On each concave part of V, and in each mode, the period is a linear programme of five rows:

    retained + filled - drawn + inflow - spilt = level
    power + up <= give_max        sum of backing up <= level - floor
    down - power <= take_max      sum of backing down <= ceiling - level

Its optimum is traced exactly as the level rises, and the next V is the largest of those polylines.
"""

from math import inf

from marketclear.linalg.jit import inner
from marketclear.model.arrays import Floats
from marketclear.participants.stores import terms as at
from marketclear.participants.stores.polyline import FULL, concave_until, raise_to, value_at
from marketclear.participants.stores.tableau import (
    CURVED,
    CYCLING,
    NAME,
    SLOPE_UP,
    VALUE,
    optimise,
    set_curved,
    set_variable,
    sweep,
)

ROWS, OTHER_COLUMNS = 5, 5  # of the tableau; each offer adds a column
BOTH_WAYS, DRAWING, FILLING = range(3)
_UNNAMED = -2.0  # a variable that is no part of the plan. The others are named by their column there
_LEAST_GAIN = 1e-14  # of the largest margin

Tableau = tuple[Floats, Floats]


@inner
def has_gain(terms: Floats) -> bool:
    """Whether any award would earn something."""
    for offer in range(at.OFFERS, len(terms), at.OFFER_TERMS):
        if terms[offer + at.MARGIN] > 0.0 and terms[offer + at.MOST_AWARD] > 0.0:
            return True
    return False


@inner
def advance(
    terms: Floats,
    before: Floats,
    tableau: Tableau,
    result: Floats,
    rival: Floats,
    spare: Floats,
    noise: float,
) -> int:
    """Writes the best profit at each level that is reached. Returns its points, or FULL or CYCLING."""
    count = _in_mode(
        terms, before, DRAWING if terms[at.MUST_CHOOSE] else BOTH_WAYS, tableau, result, spare, noise
    )
    if count < 0 or not terms[at.MUST_CHOOSE]:
        return count
    size = _in_mode(terms, before, FILLING, tableau, rival if count else result, spare, noise)
    if count and size > 0:
        return raise_to(result, count, rival[:size], spare[0], noise)
    return size or count


@inner
def _in_mode(
    terms: Floats, before: Floats, mode: int, tableau: Tableau, result: Floats, spare: Floats, noise: float
) -> int:
    count = first = 0
    while True:
        last = concave_until(before, first)
        part, (table, state) = before[first : last + 1], tableau
        worth = _solve(terms, part, mode, terms[at.LEAST], terms[at.MOST], tableau)
        if worth > -inf:
            size = (
                CYCLING
                if worth == inf
                else sweep(table, state, part, worth, spare[0] if count else result, noise)
            )
            if size < 0:
                return size
            count = raise_to(result, count, spare[0, :size], spare[1], noise) if count else size
        if last == len(before) - 1 or count == FULL:
            return count
        first = last


@inner
def step_back(terms: Floats, before: Floats, tableau: Tableau, plan: Floats, noise: float) -> float:
    """Fills in the period's plan, and returns what was retained of the level before it. NaN on failure."""
    level, state, most, retained = plan[at.LEVEL], tableau[1], -inf, inf - inf
    for mode in range(DRAWING, FILLING + 1) if terms[at.MUST_CHOOSE] else range(BOTH_WAYS, DRAWING):
        first = 0
        while first == 0 or first < len(before) - 1:
            last = concave_until(before, first)
            worth = _solve(terms, before[first : last + 1], mode, level, level, tableau)
            if worth == inf:
                return inf - inf
            if worth > most + noise:
                most = worth
                for row in state:
                    if row[NAME] == CURVED:
                        retained = row[VALUE]
                    elif row[NAME] >= 0.0:
                        plan[int(row[NAME])] = max(row[VALUE], 0.0)
            first = max(last, 1)
    return retained


@inner
def _solve(terms: Floats, part: Floats, mode: int, low: float, high: float, tableau: Tableau) -> float:
    """The best profit at the lowest level in this range that is reached. Minus infinity if none is, and
    infinity if the method fails. It starts from rest where it can, so that resting wins a tie."""
    (table, state), inflow = tableau, terms[at.INFLOW]
    most_filled = 0.0 if mode == DRAWING else terms[at.MOST_FILLED]
    most_drawn = 0.0 if mode == FILLING else terms[at.MOST_DRAWN]
    level = min(max(low, part[0, 0] - most_drawn), part[-1, 0] + most_filled + inflow)
    slack = 2.0 * at.SLACK * max(abs(level), 1.0)
    if level < low - slack or level > high + slack:
        return -inf
    retained = min(max(level - inflow, part[0, 0]), part[-1, 0])
    lacking = level - inflow - retained
    filled, spilt = min(max(lacking, 0.0), most_filled), min(max(-lacking, 0.0), inflow)
    drawn = min(max(-lacking - spilt, 0.0), most_drawn)
    takes, gives = terms[at.CHARGE_PER_FILL], terms[at.DISCHARGE_PER_DRAW]
    power = gives * drawn - takes * filled

    set_variable(state[0], _UNNAMED, 0.0, 0.0, 0.0, 0.0)
    rooms = (
        terms[at.GIVE_MAX] - power,
        level - terms[at.FLOOR],
        terms[at.TAKE_MAX] + power,
        terms[at.CEILING] - level,
    )
    for row in range(1, ROWS):
        set_variable(state[row], _UNNAMED, max(rooms[row - 1], 0.0), 0.0, inf, 0.0)
    others = state[ROWS:]
    set_variable(others[0], _UNNAMED, level, level, max(level, high), 0.0)
    set_curved(others[1], part, retained)
    set_variable(others[2], at.FILLED, filled, 0.0, most_filled, terms[at.FILL_MARGIN])
    set_variable(others[3], at.DRAWN, drawn, 0.0, most_drawn, terms[at.DRAW_MARGIN])
    set_variable(others[4], _UNNAMED, spilt, 0.0, inflow, 0.0)
    _set_column(table, 0, (-1.0, 0.0, 1.0, 0.0, -1.0))
    _set_column(table, 1, (1.0, 0.0, 0.0, 0.0, 0.0))
    _set_column(table, 2, (1.0, takes, 0.0, -takes, 0.0))
    _set_column(table, 3, (-1.0, -gives, 0.0, gives, 0.0))
    _set_column(table, 4, (-1.0, 0.0, 0.0, 0.0, 0.0))
    largest = max(abs(terms[at.FILL_MARGIN]), abs(terms[at.DRAW_MARGIN]))
    for column in range(OTHER_COLUMNS, table.shape[1]):
        offer = terms[at.OFFERS + at.OFFER_TERMS * (column - OTHER_COLUMNS) :]
        margin, up, backing = offer[at.MARGIN], offer[at.IS_UP], offer[at.BACKING]
        name, most = at.AWARDS + column - OTHER_COLUMNS, offer[at.MOST_AWARD] * (margin > 0.0)
        set_variable(others[column], name, 0.0, 0.0, most, margin)
        _set_column(table, column, (0.0, -up, -up * backing, up - 1.0, (up - 1.0) * backing))
        largest = max(largest, margin)
    if not optimise(table, state, part, _LEAST_GAIN * largest):
        return inf
    worth = 0.0
    for row in state:
        is_curved = row[NAME] == CURVED
        worth += (
            value_at(part, min(max(row[VALUE], part[0, 0]), part[-1, 0]))
            if is_curved
            else row[SLOPE_UP] * row[VALUE]
        )
    return worth


@inner
def _set_column(table: Floats, column: int, entries: tuple[float, float, float, float, float]) -> None:
    for row in range(ROWS):
        table[row, column] = entries[row]
