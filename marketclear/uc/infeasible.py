"""Where a case on one bus without a schedule fails, and by how many MW."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from marketclear.highs.integer import Effort, solve_integer
from marketclear.model.arrays import Flags, Floats, Integers, rows_of, sums_by
from marketclear.model.errors import Imbalance, NoScheduleError
from marketclear.model.watch import Watch
from marketclear.model.wording import first_few
from marketclear.participants.kind import PriceRange, Responses, Scope
from marketclear.uc.assembly import Assembly
from marketclear.uc.dual.function import Evaluation
from marketclear.uc.programme import Programme

_TOLERANCE = 1e-6  # MW
_NAMES_SHOWN = 4
_NODES = 200
_SMALL = 300  # participant-periods; beyond this, a quick test of single periods comes first
_LARGE = 5000  # beyond this, only the rows that the dual's proof rests on are kept
_MOST_PERIODS = 200  # that are tested singly
# Weights on the balance and on the reserve: too little energy, too much, too little of both, or of reserve.
_TESTS = ((1.0, 0.0), (-1.0, 0.0), (1.0, 1.0), (0.0, 1.0))


def one_bus_imbalances(assembly: Assembly, watch: Watch, ray: Evaluation | None) -> list[Imbalance]:
    """For a case that is proven infeasible. `ray` holds prices that prove it, if there are any."""
    assembly = assembly.for_search
    size = len(assembly.market.design_of_member) * assembly.market.periods
    plain = list(_single_periods(assembly, watch)) if size > _SMALL else []
    return plain or _least_imbalance(assembly, watch, ray if size > _LARGE else None)


def _single_periods(assembly: Assembly, watch: Watch) -> Iterator[Imbalance]:
    """Periods that fail whatever happens in the others. Overwhelming prices show everyone's extreme."""
    market = assembly.market
    rows, overwhelming = market.rows, 1e6 * market.cost_ceiling / market.power_scale

    def lacking(weights: tuple[float, float], periods: Flags) -> tuple[Floats, Responses]:
        direction = np.where(rows.one_sided, weights[1], weights[0]) * periods[rows.period]
        prices = rows.node_prices(overwhelming * direction)
        answer, (taken, _) = (
            market.respond(market.bidders, prices),
            market.offers.decide(PriceRange(*3 * [prices])),
        )
        delivered = market.delivered(market.bidders.designs, answer.quantity, market.bidders.size, taken)
        return sums_by(
            rows.period, direction * (rows.requirement - rows.use(delivered)), market.periods
        ), answer

    # A period that passes along with all the others passes by itself.
    suspect = np.array(
        [lacking(weights, np.ones(market.periods, dtype=bool))[0] > _TOLERANCE for weights in _TESTS]
    )
    suspect[2:] &= market.setting.reserve > 0.0
    for period in np.flatnonzero(suspect.any(axis=0))[:_MOST_PERIODS].tolist():
        for weights in np.array(_TESTS)[suspect[:, period]]:
            missing, answer = lacking(weights, np.arange(market.periods) == period)
            if missing[period] > _TOLERANCE:
                on, quantity, _ = rows_of(answer, market.design_of_member)
                megawatts = float(missing[period]) * (-1.0 if weights[0] < 0.0 else 1.0)
                yield _with_causes(assembly, on, quantity, period, megawatts, reserve=weights[1] > 0.0)
                if watch.expired():
                    return
                break


def _least_imbalance(assembly: Assembly, watch: Watch, ray: Evaluation | None) -> list[Imbalance]:
    """The schedule that misses least. Reserve gives way before energy, and later periods before earlier."""
    market, rows = assembly.market, assembly.market.rows
    scope = Scope(market.bidders.required[market.design_of_member])
    programme = Programme.of_members(market, rows, scope, [], *market.offers.all_open())
    programme.model.columns.cost[:] = 0.0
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
        _with_causes(
            assembly, on, mix.quantity, int(rows.period[row]), missing[row], reserve=rows.one_sided[row]
        )
        for row in sorted(at_fault, key=rows.period.__getitem__)
    ]


def _with_causes(
    assembly: Assembly, on: Flags, quantity: Floats, period: int, megawatts: float, *, reserve: bool
) -> Imbalance:
    size = round(float(megawatts) / assembly.market.setting.megawatt, 9)
    cause = holders_of(assembly, on, quantity, period, more=megawatts > 0) or "no unit can help"
    return Imbalance(period + 1, size, cause, "reserve" if reserve else "energy")


def holders_of(
    assembly: Assembly, on: Flags, quantity: Floats, period: int, more: bool, buses: Integers | None = None
) -> str:
    """Names the limits that keep the participants, or those at some `buses`, from giving more, or less."""
    market, holders = assembly.market, defaultdict(list)
    limits = [
        limit
        for kind, _, own in market.parts
        for limit in kind.limits_reached(on[own], quantity[own], period, more)
    ]
    sales = rows_of(market.listed_offers, market.listed_offers.sells)
    limits += np.where(
        more, "capacity", np.where(sales.lower[:, period] > 0.0, "minimum output", "")
    ).tolist()
    nodes = np.vstack([market.nodes[market.design_of_member], market.port_nodes(sales.node[:, None])])
    for party, limit, ports in zip(np.append(market.party, sales.party), limits, nodes, strict=True):
        if limit and (buses is None or np.isin(ports, buses).any()):
            holders[limit].append(assembly.names[party])
    causes = [
        f"the {limit} of {first_few(sorted(holders[limit]), _NAMES_SHOWN)}"
        for limit in sorted(holders, key=lambda key: (key == "capacity", key))
    ]
    return "; ".join(causes)
