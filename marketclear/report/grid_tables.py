"""The tables `flows` and `limits`, of any market on a network. Matrices are [line or bus, period]."""

from collections import defaultdict

import numpy as np

from marketclear.grid.limits import NO_OUTAGE, Limit, Limits
from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.pool import NodalPrices
from marketclear.model.result import Table
from marketclear.report.columns import name_column

_DUST = 5e-7  # less than a table can show
_MOST_OUTAGES = 10  # listed for an overloaded line in one period, beside those with a price


def flows_table(case: NetworkCase, flow: Floats, shadow_price: Floats) -> Table:
    lines, buses = case.lines, name_column(case.buses)
    return {
        "period": np.repeat(np.arange(1, case.periods + 1), len(lines.name)),
        "line": np.tile(name_column(lines.name), case.periods),
        "from": np.tile(buses[lines.from_bus], case.periods),
        "to": np.tile(buses[lines.to_bus], case.periods),
        "flow": flow.T.ravel(),
        "limit": np.where(np.isinf(case.line_limits), np.nan, case.line_limits).T.ravel(),
        "shadow_price": shadow_price.T.ravel(),
    }


def grid_tables(limits: Limits, flow: Floats, prices: NodalPrices, overload: Floats) -> dict[str, Table]:
    """Both tables. `limits` is that of the whole case, in its own order. Only the lines that have an
    `overload` are searched for the outages to blame."""
    case, signed = limits.grid.case, _signed_prices(limits, prices)
    before = np.zeros(flow.shape)
    for (limit, period), price in signed.items():
        if limit.outage == NO_OUTAGE and limits.element_line[limit.element] >= 0:
            before[limits.element_line[limit.element], period] += price
    is_over = overload.max(axis=1) > _DUST
    listed = dict.fromkeys(_exceeded(limits.watching(is_over), flow) if is_over.any() else (), 0.0) | signed
    return {"flows": flows_table(case, flow, np.abs(before)), "limits": _limits_table(limits, flow, listed)}


def _signed_prices(limits: Limits, prices: NodalPrices) -> dict[tuple[Limit, int], float]:
    """By limit and period. That of a tie in a loop of ties is the difference between its ends."""
    grid = limits.grid
    is_flow = np.append(~grid.is_dead, True)[limits.element_line]  # a dead line has no MW to price
    signed: dict[tuple[Limit, int], float] = defaultdict(float)
    for element, outage, period, price in zip(*(column.tolist() for column in prices.limits), strict=True):
        if is_flow[element]:
            signed[Limit(element, outage, 1 if price > 0 else -1), period] += price
    rise = -(grid.incidence[grid.looped_ties] @ prices.energy)
    for tie, period in np.argwhere(
        np.isfinite(grid.case.line_limits[grid.looped_ties]) & (rise != 0.0)
    ).tolist():
        price = float(rise[tie, period])
        signed[Limit(int(grid.looped_ties[tie]), NO_OUTAGE, 1 if price > 0 else -1), period] = price
    return {key: price for key, price in signed.items() if abs(price) > _DUST}


def _exceeded(limits: Limits, flow: Floats) -> set[tuple[Limit, int]]:
    """Before any outage, and after the outages that add most to the excess."""
    if np.isinf(limits.overload_price).all():
        return set()
    grid = limits.grid
    injections = grid.incidence.T @ (flow * ~np.isin(np.arange(len(flow)), grid.loop_ties)[:, None])
    readings, found = limits.readings(injections), set()
    for sign, excess in ((1, readings - limits.upper), (-1, limits.lower - readings)):
        found |= {
            (Limit(element, NO_OUTAGE, sign), at) for element, at in np.argwhere(excess > _DUST).tolist()
        }
    before = np.maximum(np.maximum(readings - limits.upper, limits.lower - readings), 0.0)
    for _ in range(_MOST_OUTAGES * limits.is_secured):
        if not (worst := limits.broken(injections, before, _DUST, known=found)):
            break
        found |= {(limit, period) for limit, period, _ in worst}
    return found


def _limits_table(limits: Limits, flow: Floats, signed: dict[tuple[Limit, int], float]) -> Table:
    case = limits.grid.case
    keys = sorted(signed, key=lambda key: key[::-1])
    element, outage, sign, period = (
        np.array([(*key[0], key[1]) for key in keys], dtype=np.int64).reshape(-1, 4).T
    )
    pairs, pair = np.unique([element, outage], axis=1, return_inverse=True)
    flows = (limits.weights(*pairs) @ flow)[pair.ravel(), period]
    bound = np.array([limits.bound(limit)[at] for limit, at in keys])
    is_tie = np.isin(element, limits.grid.loop_ties)
    bound[is_tie] = sign[is_tie] * case.line_limits[element[is_tie], period[is_tie]]
    price = np.array([signed[key] for key in keys])
    return {
        "period": period + 1,
        "limit": name_column(limits.element_names)[element],
        "outage": name_column((*limits.outage_names, ""))[outage],
        "flow": flows,
        "bound": bound,
        "shadow_price": np.abs(price),
        "overload": np.maximum(sign * (flows - bound), 0.0),
        "rent": price * flows * case.period_hours + 0.0,
    }
