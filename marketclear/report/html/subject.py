"""The result that a page is about, with what its panels share: measures, the timeline, load and tags."""

from functools import cached_property

import numpy as np

from marketclear.model.arrays import Floats, Integers, sums_by
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.report.arranged import Arranged, MarketCase, places
from marketclear.report.console.figures import decimals_for, in_currency
from marketclear.report.html.panel import Chosen, Measure
from marketclear.report.html.placement import place_buses
from marketclear.report.html.timeline import Timeline
from marketclear.report.layout import printable

_MOST_POINTS = 366 * 24
_MOST_PRICES = 800_000  # of single buses in single periods
_MOST_TAGS = 4
_TAGS_FIRST = ("fuel", "carrier")


class Subject(Arranged):
    def __init__(self, case: MarketCase, result: Result) -> None:
        super().__init__(case, result)
        self.currency = printable(case.currency)
        self.has_buses = len(self.buses) > 1
        self.thin(0)

    def thin(self, times: int) -> None:
        """Halves the detail so many times: first that of single buses, and then also that of time."""
        points = _MOST_POINTS >> max(times - 1, 0)
        self.timeline = Timeline(self.periods, self.case.period_minutes, self.times, points)
        self.most_prices = _MOST_PRICES >> times
        self.listed_buses = self.telling_buses(max(self.most_prices // len(self.timeline.firsts), 2))

    def worded(self, text: str) -> str:
        """Our own words, with $ for the currency. Not for names."""
        return in_currency(text, self.currency)

    @cached_property
    def price(self) -> Measure:
        sizes = np.abs(self.energy_price[np.abs(self.energy_price) > 1e-6])
        return Measure(
            self.worded("$/MWh"), decimals_for(np.median(sizes, keepdims=True) if sizes.size else sizes)
        )

    @cached_property
    def reserve_measure(self) -> Measure:
        return Measure(self.worded("$/MW per hour"), self.price.decimals)

    @cached_property
    def megawatts(self) -> Measure:
        most = max(np.abs(self.load).max(), np.abs(self.power).max(initial=0.0))
        return Measure("MW", 1 if most >= 100 else decimals_for(np.array([most])))

    @cached_property
    def energy(self) -> Measure:
        return Measure("MWh", self.megawatts.decimals)

    @cached_property
    def money(self) -> Measure:
        amounts = np.array([float(self.summary.get(key, 0.0)) for key in ("cost", "load_payment")])
        return Measure(self.currency, decimals_for(amounts), is_money=True)

    @cached_property
    def load_by_bus(self) -> Floats:
        """What is served, or without a schedule what is asked for."""
        if self.network is not None:
            consumers = self.network.consumers
            served = self.power[self.types == "consumer"] if self.has_schedule else consumers.demand
            load = np.repeat(self.network.shunt[:, None], self.periods, axis=1)
            np.add.at(load, consumers.bus, served)
            return load
        if isinstance(self.case, UcCase):
            return self.case.demand[None]
        return self.matrix("periods", "served" if "served" in self.tables["periods"] else "demand")

    @cached_property
    def load(self) -> Floats:
        return self.load_by_bus.sum(axis=0)

    def over_load(self, by_bus: Floats) -> Floats:
        """By period, the mean over the load, or over the buses where there is none."""
        return (by_bus * self._load_shares).sum(axis=0)

    @cached_property
    def mean_price(self) -> Floats:
        return self.over_load(self.energy_price)

    @cached_property
    def real_time_price(self) -> Floats | None:
        """[period, real-time period within it], over the day-ahead load."""
        if (table := self.tables.get("real_time_prices")) is None:
            return None
        ratio, within = int(table["period"].max()) // self.periods, table["period"] - 1
        bus = places(table["bus"], self.buses) if self.has_buses else 0
        weighted = table["energy_price"] * self._load_shares[bus, within // ratio]
        return sums_by(within, weighted, self.periods * ratio).reshape(self.periods, ratio)

    def telling_buses(self, most: int) -> Integers:
        """All if they fit. Else evenly many from the dearest to the cheapest, in the order of the case."""
        if len(self.buses) <= most:
            return np.arange(len(self.buses))
        return np.sort(evenly(np.argsort(-self.energy_price.mean(axis=1).round(6), kind="stable"), most))

    def at_chosen_bus(self, by_point: Floats) -> Chosen:
        """Of prices by [bus, point]. They are stored by point, where they are alike and so pack well."""
        return Chosen("bus", self.price.rounded(by_point[self.listed_buses].T), across=True)

    @property
    def chosen_price(self) -> Chosen:
        return self.at_chosen_bus(self.timeline.mean(self.energy_price))

    @cached_property
    def positions(self) -> Floats:
        """[bus, 2]"""
        return place_buses(self.network, self.case.tags.get("buses", {}))

    @cached_property
    def tags(self) -> dict[str, dict[str, str]]:
        """The value of each party by tag, for the few tags that most parties have."""
        found: dict[str, dict[str, str]] = {}
        for kind in dict.fromkeys(self.types.tolist()):
            for name, tags in self.case.tags.get(f"{kind}s", {}).items():
                for tag, value in tags.items():
                    found.setdefault(tag, {})[name] = value
        order = sorted(found, key=lambda tag: (tag.lower() not in _TAGS_FIRST, -len(found[tag]), tag))
        return {tag: found[tag] for tag in order[:_MOST_TAGS]}

    def by_party(self, column: str, table: str = "profits") -> Floats:
        """A column of the books, and 0 for those who are not in it."""
        profits, amounts = self.tables[table], np.zeros(len(self.names) + 1)
        amounts[places(profits["unit"], self.names)] = profits[column]
        return amounts[:-1]

    def when(self, period: int) -> str:
        return f"{self.times[period]:%Y-%m-%d %H:%M}" if self.times else f"period {period + 1:,}"

    @cached_property
    def _load_shares(self) -> Floats:
        load = np.maximum(self.load_by_bus, 0.0)
        load[:, ~load.any(axis=0)] = 1.0
        return load / load.sum(axis=0)


def evenly(values: Integers, most: int) -> Integers:
    """The first and the last are among them."""
    return values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]


def largest(sizes: Floats, most: int) -> Integers:
    """The places of the greatest sizes above 0, falling."""
    sizes = np.round(sizes, 6)
    above = np.flatnonzero(sizes > 0.0)
    return above[np.argsort(-sizes[above], kind="stable")[:most]]


def shown_of(shown: int, count: int, which: str) -> str:
    """The end of a caption, if anything is left out."""
    return f" Shown: the {shown:,} of {count:,} {which}." if shown < count else ""
