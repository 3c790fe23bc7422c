"""Clear each period of a case at least cost."""

from dataclasses import dataclass

from marketclear.auction.clock import Clock
from marketclear.auction.dual import Dual, dual_of_dispatch, solve_dual
from marketclear.auction.offers import Offers, offers_of
from marketclear.auction.search.optima import Optima, find_optima
from marketclear.auction.shortfall import between_minimums, out_of_range
from marketclear.auction.ties import Award, TieBreak
from marketclear.model.auction import AuctionCase
from marketclear.model.errors import Imbalance, InfeasibleError, NoScheduleError
from marketclear.model.summation import stable_sum

MOST_LISTED = 1_000  # optima of one period
_MOST_COMPARED = 100  # optima that are dispatched to break a tie
_MOST_CELLS = 1_000_000  # optima times bids


@dataclass(frozen=True, eq=False)
class Clearing:
    """One period. Amounts are $ per hour."""

    demand: float
    dual: Dual
    award: Award
    cost: float
    lower_bound: float  # on the least cost
    equilibrium: bool
    optima: Optima  # of the problem that `award` solves
    offers: Offers  # the limits and costs of that problem


class Auctioneer:
    def __init__(self, case: AuctionCase, clock: Clock, all_solutions: bool = False) -> None:
        self.case, self.clock = case, clock
        self.offers, self.tie_break = offers_of(case), TieBreak(case)
        self._affordable = max(_MOST_CELLS // max(len(self.offers.upper), 1), 2)
        self.most_listed = min(MOST_LISTED, self._affordable) if all_solutions else 0

    def clear(self) -> list[Clearing]:
        """A clearing for each period. Equal demands are cleared once."""
        offers, demands = self.offers, self.case.demand.tolist()
        if beyond := [
            (demand, period) for period, demand in enumerate(demands, 1) if not offers.spans(demand)
        ]:
            raise InfeasibleError(out_of_range(offers, demand, period) for demand, period in beyond)
        cleared: dict[float, Clearing | None] = dict.fromkeys(demands)
        for turn, demand in enumerate(cleared):
            self.clock.start_turn(len(cleared) - turn)
            cleared[demand] = self._clear_period(demand, demands)
        clearings = [clearing for demand in demands if (clearing := cleared[demand])]
        if len(clearings) < len(demands):
            raise InfeasibleError(
                self._hole(demand, period) for period, demand in enumerate(demands, 1) if not cleared[demand]
            )
        return clearings

    def least_cost(self, offers: Offers, demand: float) -> tuple[Optima, Award | None]:
        """Search, and break ties. Listing all solutions never changes the one that is chosen."""
        ties = self.tie_break
        most = min(_MOST_COMPARED, self._affordable) if ties.by_priority else 1
        optima = find_optima(offers, demand, ties.order, self.clock, most)
        if not optima.commitments:
            return optima, None
        if ties.by_priority and optima.complete:
            return optima, ties.first_of(offers, optima.commitments, demand)
        award = ties.award(offers, optima.commitments[0], demand)
        return optima, ties.without_spare_bids(offers, award, demand) if ties.by_priority else award

    def _clear_period(self, demand: float, demands: list[float]) -> Clearing | None:
        offers = self.offers
        if not offers.optional.any():
            return self._clear_convex(demand)
        optima, award = self.least_cost(offers, demand)
        if award is None:
            if optima.proven:
                return None
            period = demands.index(demand) + 1
            raise NoScheduleError(f"{self.clock.cause} before any schedule was found for period {period}")
        dual = solve_dual(offers, demand)
        cost = stable_sum(offers.cost(award.dispatch.power)[award.running])
        bound = cost if optima.proven else min(max(optima.lower_bound, dual.value), cost)
        return Clearing(
            demand, dual, award, cost, bound, cost - dual.value <= 2 * dual.tolerance, optima, offers
        )

    def _clear_convex(self, demand: float) -> Clearing:
        """With no commitment to choose, one dispatch solves both the auction and its dual."""
        offers = self.offers
        award = self.tie_break.award(offers, ~offers.optional, demand)
        cost = stable_sum(offers.cost(award.dispatch.power))
        dual = dual_of_dispatch(offers, demand, award.dispatch)
        return Clearing(
            demand, dual, award, cost, cost, True, Optima([award.running], cost, proven=True), offers
        )

    def _hole(self, demand: float, period: int) -> Imbalance:
        return between_minimums(self.offers, demand, period, self.tie_break.order, self.clock)
