"""The books of a day that has a real-time market: what differs from the day-ahead schedule, at its prices."""

from collections.abc import Mapping

import numpy as np

from marketclear.model.network import NetworkCase
from marketclear.model.periods import MarketCase, network_of
from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure, stack
from marketclear.verify.sheet import Sheet, open_sheet, open_summary
from marketclear.verify.simulation.awards import read_awards, reserve_without
from marketclear.verify.simulation.state import by_name

_ACTUAL = ("cost", "shed_energy", "surplus_energy", "overload_energy", "reserve_shortfall", "penalty_cost")


def check_two_settlement(
    case: MarketCase, ratio: int, day: Result, ahead: Result, real: Result, summary: Sheet
) -> None:
    """`case` is the day-ahead one. `ahead` and `real` are each market's own result."""
    worth, rent = _at_real_time_prices(case, ratio, ahead, real)
    planned, actual = (by_name(result, "profits", None) for result in (ahead, real))
    names = list(dict.fromkeys([*(planned.names or ()), *(actual.names or ())]))
    profits = open_sheet(day, Audit(summary.breaches, "profits", "unit", names))
    profits.expect("energy", _column(actual, "energy", profits), "that in real time")
    cost = profits.expect("cost", _column(actual, "cost", profits), "that in real time")
    first = profits.expect("day_ahead_revenue", _column(planned, "revenue", profits), "that day-ahead")
    deviation = _column(actual, "revenue", profits) - _picked(worth, profits)
    second = profits.expect("real_time_revenue", deviation, "its deviations at the real-time prices")
    revenue = profits.expect("revenue", first + second, "the sum of its two parts")
    made_whole = (cost - _column(planned, "cost", profits) - second).positive_part()
    made_whole *= np.isin(profits.cells("unit"), _called_on(case, ratio, ahead, real))
    side = profits.expect(
        "side_payment", _column(planned, "side_payment", profits) + made_whole, "that of both markets"
    )
    profit = profits.expect("profit", revenue + side - cost, "revenue + side_payment - cost")
    if "lost_opportunity" in planned.columns:
        profits.expect("lost_opportunity", _column(planned, "lost_opportunity", profits), "that day-ahead")

    of_ahead, of_real = (open_summary(result, summary.breaches) for result in (ahead, real))
    for own in (own for own in (of_ahead, of_real) if "congestion_rent" in own.columns):
        rent += own.figure("congestion_rent")
    paid = revenue.sum() + side.sum()
    sums = {key: of_ahead.figure(key) for key in of_ahead.columns if key != "pricing" and key != "dc_model"}
    sums |= {key: of_real.figure(key) for key in _ACTUAL if key in of_real.columns}
    sums |= {
        "day_ahead_cost": of_ahead.figure("cost"),
        "real_time_revenue": second.sum(),
        "congestion_rent": rent,
    }
    sums |= {
        "load_payment": paid + rent,
        "supplier_revenue": paid,
        "supplier_profit": profit.sum(),
        "side_payments": side.sum(),
    }
    for key in (key for key in sums if key in summary.columns):
        summary.expect(key, sums[key], "what the two markets give")
    if "payments" in ahead.details and "payments" in real.details:
        _check_payments(day, ahead, real, worth | {"uplift": made_whole.sum()}, summary)


def _check_payments(
    day: Result, ahead: Result, real: Result, worth: Mapping[str, Figure], summary: Sheet
) -> None:
    planned, actual, listed = (by_name(result, "payments", None) for result in (ahead, real, day))
    payments = open_sheet(day, Audit(summary.breaches, "payments", "unit", listed.names))
    for column in ("energy", "unserved", "value"):
        payments.expect(column, _column(actual, column, payments), "that in real time")
    first = payments.expect("day_ahead_payment", _column(planned, "payment", payments), "that day-ahead")
    deviation = _column(actual, "payment", payments) + _picked(worth, payments)
    second = payments.expect("real_time_payment", deviation, "its deviations at the real-time prices")
    paid = payments.expect("payment", first + second, "the sum of its two parts")
    summary.expect("load_payment", paid.sum(), "the sum in payments")
    if "lost_opportunity" in planned.columns:
        payments.expect("lost_opportunity", _column(planned, "lost_opportunity", payments), "that day-ahead")


def _at_real_time_prices(
    case: MarketCase, ratio: int, ahead: Result, real: Result
) -> tuple[dict[str, Figure], Figure]:
    """What the day-ahead schedule would earn there, by party and by charge; and minus its rent."""
    network, periods, hours = network_of(case), case.periods, case.period_hours
    has_buses = network is not None and "bus" in real.details.get("prices", {})
    buses = network.buses if network and has_buses else None
    prices = open_sheet(real, Audit([], "prices", "bus", buses, periods * ratio))
    price, reserve_price = (_mean(prices.figure(key), periods) for key in ("energy_price", "reserve_price"))
    schedule = by_name(ahead, "schedule", periods)
    names, power = [str(name) for name in schedule.names or ()], schedule.figure("power")
    reserve = reserve_without(case, ahead, schedule, lambda reserves: reserves.is_up)
    if network is None:
        return _by_party(names, (price[0] * power + reserve_price[0] * reserve) * hours), Figure.of(0.0)

    row_of = {name: row for row, name in enumerate(names)}
    place = {bus: row for row, bus in enumerate(network.buses)}
    own_price = price[[place.get(bus, 0) for bus in schedule.cells("bus")[:, 0]]]
    sign = np.where(schedule.cells("type") == "consumer", -1.0, 1.0)
    worth = _by_party(names, (own_price * power * sign + reserve_price[0] * reserve) * hours)
    for_awards = _of_awards(case, ratio, ahead, real, names)
    worth = {name: amount + for_awards[row_of[name]] for name, amount in worth.items()}
    worth.setdefault("reserves", -for_awards.sum())
    contracts = network.contracts
    for name, far in _by_party(
        contracts.name, price[contracts.buyer_bus] * contracts.schedule * hours
    ).items():
        worth[name] = worth.get(name, Figure.of(0.0)) - far
    linked = [row_of.get(name, 0) for name in network.links.name]
    counterflow = (
        schedule.figure("counterflow")[linked] if "counterflow" in schedule.columns else Figure.of(0.0)
    )
    worth |= _by_party(network.links.name, _of_links(network, price, power[linked], counterflow) * hours)

    charges = {"shunts": price * network.shunt[:, None], "reserve": reserve_price[0] * network.reserve}
    if network.surplus_price is not None:
        own_buses = network.buses if "bus" in ahead.details["prices"] else None
        charges["surplus"] = price * open_sheet(ahead, Audit([], "prices", "bus", own_buses, periods)).figure(
            "surplus"
        )
    worth |= {name: -charge.sum() * hours for name, charge in charges.items() if name not in worth}
    if not network.lines.name:
        return worth, Figure.of(0.0)
    flow = open_sheet(ahead, Audit([], "flows", "line", network.lines.name, periods)).figure("flow")
    return worth, ((price[network.lines.from_bus] - price[network.lines.to_bus]) * flow).sum() * hours


def _of_awards(case: MarketCase, ratio: int, ahead: Result, real: Result, names: list[str]) -> Figure:
    """By party. A product that real time does not have is worth nothing there."""
    if "awards" not in ahead.details or "reserves" not in real.details:
        return Figure.of(np.zeros(len(names)))
    products = by_name(real, "reserves", case.periods * ratio, "reserve")
    price = stack(_mean(products.figure("price"), case.periods), Figure.of(np.zeros((1, case.periods))))
    awards = read_awards(ahead, names, case.periods, [str(name) for name in products.names or ()])
    worth = price[awards.product, awards.period] * awards.megawatts * case.period_hours
    return worth[:, None].sum_by(awards.party, len(names))[:, 0]


def _of_links(network: NetworkCase, price: Figure, sent: Figure, counterflow: Figure) -> Figure:
    links = network.links
    near, far, arrives = price[links.from_bus], price[links.to_bus], 1 - links.loss_fraction[:, None]
    forward, back = sent.positive_part() + counterflow, (-sent).positive_part() + counterflow
    return forward * (far * arrives - near) + back * (near * arrives - far)


def _called_on(case: MarketCase, ratio: int, ahead: Result, real: Result) -> list[str]:
    """The units that ran in all their day-ahead periods, and in more."""
    if case.kind != "uc":
        return []
    planned, actual = (
        by_name(ahead, "schedule", case.periods),
        by_name(real, "schedule", case.periods * ratio),
    )
    was_on = dict(zip(planned.names or (), np.repeat(planned.flags("on"), ratio, axis=1), strict=True))
    others = {source.name for source in getattr(case, "renewables", ())}
    is_unit = (
        actual.cells("type")[:, 0] == "unit"
        if "type" in actual.columns
        else ~np.isin(actual.cells("unit")[:, 0], list(others))
    )
    return [
        str(name)
        for name, on, may in zip(actual.names or (), actual.flags("on"), is_unit, strict=True)
        if may and (on >= was_on.get(name, False)).all() and (on != was_on.get(name, False)).any()
    ]


def _mean(series: Figure, periods: int) -> Figure:
    """[bus, period], over each day-ahead period."""
    shape = (-1, periods, series.value.shape[-1] // periods)
    return Figure(series.value.reshape(shape).mean(axis=2), series.error.reshape(shape).mean(axis=2))


def _by_party(names: list[str] | tuple[str, ...], amounts: Figure) -> dict[str, Figure]:
    sums = amounts.sum(axis=1)
    return {name: sums[row] for row, name in enumerate(names)}


def _column(source: Sheet, column: str, rows: Sheet) -> Figure:
    return _picked(
        _by_party([str(name) for name in source.names or ()], source.figure(column)[:, None]), rows
    )


def _picked(amounts: Mapping[str, Figure], rows: Sheet) -> Figure:
    return stack(
        Figure.of(np.zeros(0)), *(amounts.get(str(name), Figure.of(0.0))[None] for name in rows.names or ())
    )
