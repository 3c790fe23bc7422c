"""Where a case without a schedule fails, and by how many MW."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from marketclear.highs.integer import Effort, solve_integer
from marketclear.model.arrays import Flags, Floats
from marketclear.model.errors import Imbalance, InfeasibleError, NoScheduleError
from marketclear.model.uc import UcCase
from marketclear.model.watch import Watch
from marketclear.model.wording import first_few
from marketclear.participants.kind import PriceRange, Responses, Scope
from marketclear.uc.assembly import market_for_search, party_names
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.market import Market
from marketclear.uc.programme import Programme
from marketclear.uc.rows import Rows

_TOLERANCE = 1e-6  # MW
_NAMES_SHOWN = 4
_NODES = 200
_SMALL = 300  # participant-periods; beyond this, a quick test of single periods comes first
_LARGE = 5000  # beyond this, only the rows that the dual's proof rests on are kept
_MOST_PERIODS = 200  # that are tested singly
# Weights on the balance and on the reserve: too little energy, too much, too little of both, or of reserve.
_TESTS = ((1.0, 0.0), (-1.0, 0.0), (1.0, 1.0), (0.0, 1.0))


def explain(case: UcCase, market: Market, watch: Watch, ray: Evaluation | None = None) -> InfeasibleError:
    """For a case that is proven infeasible. `ray` holds prices that prove it, if there are any."""
    market = market_for_search(case, market)
    size = len(market.design_of_member) * market.periods
    plain = list(_single_periods(case, market, watch)) if size > _SMALL else []
    return InfeasibleError(plain or _least_imbalance(case, market, watch, ray if size > _LARGE else None))


def require_possible_units(case: UcCase, market: Market) -> None:
    """Refuses a unit that must run but cannot start."""
    prices = market.rows.node_prices(market.first_prices)
    stuck = ~np.isfinite(market.respond(market.bidders, prices).profit)[market.design_of_member]
    if stuck.any():
        cause = "{} must run, but its startup_limit is below its p_min"
        units = [case.units[party] for party in market.party[stuck]]
        raise InfeasibleError(
            Imbalance(1, unit.startup_limit - unit.p_min, cause.format(unit.name)) for unit in units
        )


def _single_periods(case: UcCase, market: Market, watch: Watch) -> Iterator[Imbalance]:
    """Periods that fail whatever happens in the others. Overwhelming prices show everyone's extreme."""
    rows, overwhelming = market.rows, 1e6 * market.cost_ceiling / market.power_scale

    def lacking(weights: tuple[float, float], periods: Flags) -> tuple[Floats, Responses]:
        direction = np.where(rows.one_sided, weights[1], weights[0]) * periods[rows.period]
        prices = rows.node_prices(overwhelming * direction)
        answer, (taken, _) = (
            market.respond(market.bidders, prices),
            market.offers.decide(PriceRange(*3 * [prices])),
        )
        delivered = market.delivered(market.bidders.designs, answer.quantity, market.bidders.size, taken)
        return np.bincount(rows.period, direction * (rows.requirement - rows.use(delivered))), answer

    # A period that passes along with all the others passes by itself.
    suspect = np.array(
        [lacking(weights, np.ones(market.periods, dtype=bool))[0] > _TOLERANCE for weights in _TESTS]
    )
    suspect[2:] &= market.setting.reserve > 0.0
    for period in np.flatnonzero(suspect.any(axis=0))[:_MOST_PERIODS].tolist():
        for weights in np.array(_TESTS)[suspect[:, period]]:
            missing, answer = lacking(weights, np.arange(market.periods) == period)
            if missing[period] > _TOLERANCE:
                on, quantity = (part[market.design_of_member] for part in answer[:2])
                megawatts = float(missing[period]) * (-1.0 if weights[0] < 0.0 else 1.0)
                yield with_causes(case, market, on, quantity, period, megawatts, reserve=weights[1] > 0.0)
                if watch.expired():
                    return
                break


def _least_imbalance(case: UcCase, market: Market, watch: Watch, ray: Evaluation | None) -> list[Imbalance]:
    """The schedule that misses least. Reserve gives way before energy, and later periods before earlier."""
    rows, programme = market.rows, whole_programme(market, market.rows)
    weight = 2.0 - rows.period / market.periods
    if ray is not None:
        weight *= np.abs(ray.prices) > 0.01 * np.abs(ray.prices).max()
    programme.allow_imbalance(-8.0 * weight, np.where(rows.one_sided, 1.0, 4.0) * weight)
    model, _ = programme.reduce()
    values = solve_integer(model._replace(offset=0.0), 1.0, Effort(_TOLERANCE, _NODES), watch).values
    if values is None:
        raise NoScheduleError("the case is infeasible, but the search for the cause was stopped")
    mix = programme.read(model.expand(values))
    missing, on = mix.missing * (weight > 0.0), mix.running > 0.5
    at_fault = np.flatnonzero(np.abs(missing) >= min(_TOLERANCE, np.abs(missing).max()))
    return [
        with_causes(
            case, market, on, mix.quantity, int(rows.period[row]), missing[row], reserve=rows.one_sided[row]
        )
        for row in sorted(at_fault, key=rows.period.__getitem__)
    ]


def whole_programme(market: Market, rows: Rows) -> Programme:
    """Every choice of the market, at no cost."""
    scope = Scope(market.bidders.required[market.design_of_member])
    programme = Programme.of_members(market, rows, scope, [], *market.offers.all_open())
    programme.model.columns.cost[:] = 0.0
    return programme


def with_causes(
    case: UcCase, market: Market, on: Flags, quantity: Floats, period: int, megawatts: float, *, reserve: bool
) -> Imbalance:
    """Names the limits that keep the participants from closing the imbalance."""
    names, holders, more = party_names(case), defaultdict(list), megawatts > 0
    for kind, _, members in market.parts:
        for party, limit in zip(
            kind.party, kind.limits_reached(on[members], quantity[members], period, more), strict=True
        ):
            holders[limit].append(names[party])
    sales = market.listed_offers.take(market.listed_offers.sells)
    for party in np.unique(sales.party if more else sales.party[sales.lower[:, period] > 0.0]):
        holders["capacity" if more else "minimum output"].append(names[party])
    holders.pop("", None)
    causes = [
        f"the {limit} of {first_few(sorted(holders[limit]), _NAMES_SHOWN)}"
        for limit in sorted(holders, key=lambda key: (key == "capacity", key))
    ]
    size = round(float(megawatts) / market.setting.megawatt, 9)
    return Imbalance(
        period + 1, size, "; ".join(causes) or "no unit can help", "reserve" if reserve else "energy"
    )
