"""Reserve products in either market: the tables `reserves` and `awards`, against the case and each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.network import NetworkCase
from marketclear.model.reserves import Reserves
from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.figure import Figure
from marketclear.verify.sheet import Sheet, column_of, open_sheet, table_of


class Held(NamedTuple):
    """MW by [holder, period], summed over its products."""

    up: Figure
    down: Figure
    ramped_up: Figure  # of those that share the ramp
    ramped_down: Figure

    def part(self, rows: slice) -> "Held":
        return Held(*(amount[rows] for amount in self))


class Products:
    """The awards, by [offer, period]. Holders are numbered as the rows of the schedule."""

    def __init__(self, case: NetworkCase, result: Result, schedule: Sheet, may_hold: Flags) -> None:
        self.case, self.reserves, offers = case, case.reserves, case.reserve_offers
        names = [str(name) for name in schedule.names or ()]
        offer = np.where(may_hold[:, None], offers.rows_for(names, case.reserves), -1)
        self.holder, self.product = np.nonzero(offer >= 0)
        self._holders, self.is_up = len(names), case.reserves.is_up[self.product]
        self.offer_price, self.most = offers.price[offer[offer >= 0]], offers.max[offer[offer >= 0]]
        self.schedule, self.sheet = schedule, self._open(result, schedule, names)
        self.award = self.sheet.figure("award")
        self.sheet.at_least("award", self.award, 0.0, "its floor")
        self.sheet.at_most("award", self.award, self.most, "its offer's max")

        table = open_sheet(
            result, Audit(schedule.breaches, "reserves", "reserve", case.reserves.name, case.periods)
        )
        self.shadow_price = check_prices(case.reserves, table)
        self.sheet.expect("price", table.figure("price")[self.product], "that in reserves")
        self.table, self.awarded, self.shortfall = table, *self._check_requirements(table)

    def total(self, weights: Flags | Floats) -> Figure:
        """By [holder, period]. `weights` are by offer."""
        return (self.award * weights[:, None]).sum_by(self.holder, self._holders)

    def held(self) -> Held:
        up, shares_ramp = self.is_up, self.reserves.shares_ramp[self.product]
        return Held(*map(self.total, (up, ~up, up & shares_ramp, ~up & shares_ramp)))

    def costs(self) -> Figure:
        """$ by [holder, period]."""
        return (self.award * (self.offer_price * self.case.period_hours)).sum_by(self.holder, self._holders)

    def revenues(self, shadow_price: Figure) -> Figure:
        """$ by [holder, period]."""
        price = _weighed(self.reserves.meets.T, shadow_price)[self.product]
        return (price * self.award * self.case.period_hours).sum_by(self.holder, self._holders)

    def penalty(self) -> Figure:
        price = self.reserves.shortfall_price
        return (self.shortfall * np.where(np.isfinite(price), price, 0.0)).sum() * self.case.period_hours

    def lost_opportunity(self, shadow_price: Figure) -> Figure:
        """Of the buyer: what it pays for a surplus, and what a better choice of shortfall would save."""
        reserves, is_soft = self.reserves, np.isfinite(self.reserves.shortfall_price)
        margin = (shadow_price - np.where(is_soft, reserves.shortfall_price, 0.0)) * is_soft
        surplus = self.awarded + self.shortfall - reserves.requirement
        lost = (
            shadow_price * surplus + margin.positive_part() * reserves.requirement - margin * self.shortfall
        )
        return lost.sum() * self.case.period_hours

    def check_response(
        self, audit: Audit, rows: slice, ramps: tuple[Floats, Floats], on: Flags | bool
    ) -> None:
        """`ramps` are MW/h up and down, as columns."""
        for product, held, reach in self.reaches(rows, ramps):
            name = self.reserves.name[product].replace("{", "{{").replace("}", "}}")
            audit.at_most(f"what it holds toward {name}", held, reach, "its ramp over response_minutes", on)

    def reaches(self, rows: slice, ramps: tuple[Floats, Floats]) -> Iterator[tuple[int, Figure, Floats]]:
        """Each product that has a response time, what is held toward it, and the most that may be."""
        reserves = self.reserves
        for product in np.flatnonzero(np.isfinite(reserves.response_minutes)).tolist():
            ramp = ramps[0] if reserves.is_up[product] else ramps[1]
            reach = np.nan_to_num(ramp, posinf=0.0) * reserves.response_minutes[product] / 60
            held = self.total(reserves.meets[product, self.product])[rows]
            yield product, held, np.where(np.isinf(ramp), np.inf, reach)

    def _open(self, result: Result, schedule: Sheet, names: Sequence[str]) -> Sheet:
        table = table_of(result, "awards")
        cells = zip(*(column_of("awards", table, key).tolist() for key in ("unit", "reserve")), strict=True)
        pairs = zip(self.holder.tolist(), self.product.tolist(), strict=True)
        offers = [_label(names[holder], self.reserves.name[product]) for holder, product in pairs]
        labelled = table | {"offer": np.array([_label(*cell) for cell in cells], dtype=object)}
        layout = Audit(schedule.breaches, "awards", "offer", offers, self.case.periods)
        return open_sheet(replace(result, details={"awards": labelled}), layout)

    def _check_requirements(self, table: Sheet) -> tuple[Figure, Figure]:
        reserves = self.reserves
        total = _weighed(reserves.meets, self.award.sum_by(self.product, len(reserves.name)))
        awarded = table.expect("awarded", total, "the sum of the awards that meet it")
        lacking = (reserves.requirement - awarded).positive_part()
        shortfall = table.expect("shortfall", lacking, "requirement less awarded")
        is_hard = np.isinf(reserves.shortfall_price)
        table.at_least("awarded", total, reserves.requirement, "its hard requirement", is_hard)
        table.expect("requirement", reserves.requirement, "that of the case")
        return awarded, shortfall


def read_products(
    case: NetworkCase, result: Result, schedule: Sheet, rows: dict[str, slice]
) -> Products | None:
    """None if the case has none. `rows` says where each type of party is in the schedule."""
    if not case.reserves.name:
        return None
    may_hold = np.zeros(schedule.shape[0], dtype=bool)
    for kind in rows.keys() & {"unit", "supplier", "store"}:
        may_hold[rows[kind]] = True
    return Products(case, result, schedule, may_hold)


def plain_reserve(schedule: Sheet, products: Products | None, stores: slice) -> Figure:
    """The column `reserve` is the sum of the plain reserve and the upward awards."""
    reserve = schedule.figure("reserve")
    if products:
        reserve = reserve - products.total(products.is_up)
    schedule.part(stores).equal("reserve, less its upward awards,", reserve[stores], 0.0, "that of a store")
    return reserve


def check_prices(reserves: Reserves, table: Sheet) -> Figure:
    """Returns the shadow prices."""
    shadow_price = table.figure("shadow_price")
    table.at_least("shadow_price", shadow_price, 0.0, "its floor")
    table.equal("shadow_price", shadow_price, 0.0, "that of no requirement", reserves.requirement == 0)
    table.expect("price", _weighed(reserves.meets.T, shadow_price), "the sum over the requirements it meets")
    return shadow_price


def _weighed(weights: Flags | Integers, amounts: Figure) -> Figure:
    return Figure(weights @ amounts.value, weights @ amounts.error)


def _label(unit: str, reserve: str) -> str:
    return f"of {unit} for {reserve}"
