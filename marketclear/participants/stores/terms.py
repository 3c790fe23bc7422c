"""The columns of the arrays in which a store's recursion gets its data and gives its plan, a row a period."""

# Its terms. Amounts are those that enter and leave the level.
FILL_MARGIN, DRAW_MARGIN, MOST_FILLED, MOST_DRAWN, INFLOW, LEAST, MOST = range(7)
# For a holder of reserve products: the room for awards in power and in level, and MW for a unit of level.
GIVE_MAX, TAKE_MAX, FLOOR, CEILING, CHARGE_PER_FILL, DISCHARGE_PER_DRAW, MUST_CHOOSE, OFFERS = range(7, 15)
# From OFFERS on, each offer has these. BACKING is the level, or the room for it, that a MW needs.
MARGIN, MOST_AWARD, IS_UP, BACKING, OFFER_TERMS = range(5)
# Its plan. From AWARDS on there is one for each offer.
FILLED, DRAWN, LEVEL, AWARDS = range(4)
SOLVED, NO_SCHEDULE, NO_ROOM, STUCK = range(4)
SLACK = 1e-10  # of a level, or of 1 if that is more: by so much it may miss a limit
