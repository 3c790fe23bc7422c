"""What the tables of a result say of the prices, and of a party's schedule at them."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from marketclear.model.result import Result
from marketclear.verify.audit import Audit
from marketclear.verify.breach import Breach
from marketclear.verify.figure import Figure
from marketclear.verify.formulation.party import Place
from marketclear.verify.formulation.roster import Party, Roster
from marketclear.verify.prices.answers import Delivered, Prices
from marketclear.verify.sheet import Sheet, open_sheet


class Stated:
    def __init__(self, roster: Roster, result: Result, breaches: list[Breach]) -> None:
        self._roster, self._result, self._breaches = roster, result, breaches
        case, self._has_buses = roster.case, "bus" in result.details["prices"]
        buses = roster.buses if self._has_buses else None
        self.sheet = open_sheet(result, Audit(breaches, "prices", "bus", buses, case.periods))
        energy, reserve = (
            self.sheet.figure(column) * case.period_hours for column in ("energy_price", "reserve_price")
        )
        if not self._has_buses:
            energy, reserve = energy[None], reserve[None]
        self.prices: Prices = {Place("power", bus): energy[bus] for bus in range(len(roster.buses))}
        self.prices[Place("reserve")] = reserve[0]
        if products := roster.reserves.name:
            self.reserves = open_sheet(result, Audit(breaches, "reserves", "reserve", products, case.periods))
            price = self.reserves.figure("price") * case.period_hours
            self.prices |= {Place("award", product): price[product] for product in range(len(products))}
        self._bus = {name: bus for bus, name in enumerate(roster.buses)}

    def name_of(self, place: Place) -> str:
        if place.good == "power" and len(self._roster.buses) > 1:
            return f"power at {self._roster.buses[place.at]}"
        return self._roster.reserves.name[place.at] if place.good == "award" else place.good

    def scheduled(self, party: Party) -> tuple[Delivered, Figure]:
        """What one of the `PLANNERS` delivers, and its profit at the prices before any adjustment."""
        row, (power, reserve, bus) = self._row["schedule"][party.name], self._schedule
        delivers = {
            Place("power", self._bus[bus[row]] if len(self._bus) > 1 else 0): power[row],
            Place("reserve"): reserve[row],
        }
        for product in self._roster.offers_of[party.name]:
            award = delivers[Place("award", product)] = self._awards[
                party.name, self._roster.reserves.name[product]
            ]
            delivers[Place("reserve")] -= award * float(self._roster.reserves.is_up[product])
        profit = -self._profits["cost"][self._row["profits"][party.name]]
        for place, megawatts in delivers.items():
            profit += (self.prices[place] * megawatts).sum()
        return {place: megawatts.value for place, megawatts in delivers.items()}, profit

    def expect_lost_opportunity(self, party: Party, lost: Figure) -> None:
        stated = self._profits["lost_opportunity"][self._row["profits"][party.name]]
        audit = Audit(self._breaches, "profits", "unit", [party.name])
        audit.equal("lost_opportunity", stated[None], lost[None], "the best profit less the scheduled one")

    @cached_property
    def _row(self) -> dict[str, dict[str, int]]:
        listed = {
            table: dict.fromkeys(self._result.details[table]["unit"].tolist())
            for table in ("schedule", "profits")
        }
        return {table: {name: row for row, name in enumerate(names)} for table, names in listed.items()}

    def _open(self, table: str, periods: int | None) -> Sheet:
        return open_sheet(self._result, Audit(self._breaches, table, "unit", list(self._row[table]), periods))

    @cached_property
    def _schedule(self) -> tuple[Figure, Figure, list[str]]:
        sheet = self._open("schedule", self._roster.case.periods)
        return (
            sheet.figure("power"),
            sheet.figure("reserve"),
            sheet.cells("bus")[:, 0].tolist() if len(self._bus) > 1 else [],
        )

    @cached_property
    def _awards(self) -> dict[tuple[str, str], Figure]:
        """By holder and product. The plain check has found a row for each period."""
        table, rows = self._result.details["awards"], defaultdict(list)
        for row in np.argsort(table["period"], kind="stable").tolist():
            rows[table["unit"][row], table["reserve"][row]].append(row)
        return {offer: Figure.from_cells(table["award"][own]) for offer, own in rows.items()}

    @cached_property
    def _profits(self) -> dict[str, Figure]:
        sheet = self._open("profits", None)
        return {
            column: sheet.figure(column) for column in ("cost", "lost_opportunity") if column in sheet.columns
        }
