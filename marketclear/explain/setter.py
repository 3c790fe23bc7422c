"""One tie in words: who is indifferent to what, and the parts of the price at which that is so."""

from math import ceil, inf
from typing import NamedTuple

import numpy as np

from marketclear.explain.inquiry import Inquiry
from marketclear.explain.offers import PRODUCERS, producer
from marketclear.explain.ties import Tie
from marketclear.explain.words import Term, more_or_less, size
from marketclear.model.arrays import Floats

_OWN_OFFER = {"store": "its own cost of charging or discharging", "link": "its cost"}
_MOST_PERIODS = 3  # that each get a term


class Account(NamedTuple):
    cause: str  # follows "set by"
    parts: list[str]  # of the price
    has_other_prices: bool = False  # among its parts

    @property
    def is_plain(self) -> bool:
        """The price is just an offer."""
        return not self.parts

    def lines(self, opening: str) -> list[str]:
        return [f"{opening} {self.cause}{'.' if self.is_plain else ':'}", *self.parts]


class Setter:
    """A tie, turned so that it delivers more at one node in one period."""

    def __init__(self, inquiry: Inquiry, tie: Tie, node: int, period: int) -> None:
        self._inquiry, self._words, self.node, self.period = inquiry, inquiry.words, node, period
        self._tie = tie if tie.moved_at(node, period) > 0.0 else tie.reversed()
        self.role, self._party = inquiry.bound.rows.role[tie.row], int(inquiry.bound.rows.party[tie.row])
        self.name = inquiry.result.names[self._party] if self._party >= 0 else ""
        self.price, self._buses = float(inquiry.prices[node, period]), len(inquiry.result.buses)
        self._is_energy = node < self._buses
        self._is_curved = bool(inquiry.quadratic_cost[self._party]) and self._is_energy
        self._offer = producer(inquiry.result, self._party) if self.role in PRODUCERS else None
        self._unit = self._offer.unit if self._offer else None

    @property
    def who(self) -> str:
        at = self._words.at(int(self._tie.nodes[0]))
        if self.role in ("link", "loop"):
            return f"link {self.name}" if self.name else "a line without reactance"
        return {"surplus": "spilling", "shed": f"shedding {self.name}"}.get(self.role, self.name) + at

    @property
    def turns_round(self) -> bool:
        """Of a link: whether it is torn between its two ways."""
        return bool(self._tie.before.quantity[0, self.period] * self._tie.after.quantity[0, self.period] < 0)

    def account(self) -> Account:
        tie, inquiry = self._tie, self._inquiry
        megawatts, is_now = tie.moved_at(self.node, self.period), tie.periods == self.period
        energy, moved = inquiry.result.hours * megawatts, tie.moved / megawatts
        price, is_own = inquiry.prices[tie.nodes][:, tie.periods], (tie.nodes == self.node)[:, None] & is_now
        reserve_offer = inquiry.reserve_offers(self._party, tie.nodes)[:, tie.periods]
        energy_cost = tie.change("variable") / energy - (reserve_offer * moved).sum(axis=0)
        if self._is_energy:
            own = "its marginal cost" if self._is_curved and not tie.switched.any() else "its energy offer"
            first = float(energy_cost[is_now].sum()), _OWN_OFFER.get(self.role, own)
            energy_cost = energy_cost * ~is_now
        else:
            first = float((reserve_offer * moved)[is_own].sum()), "its reserve offer"

        moved = moved * ~is_own
        forgone, is_bus = (reserve_offer - price) * moved, (tie.nodes < self._buses)[:, None]
        fixed, power, reserve = (
            [term for term in terms if abs(term[0]) >= self._words.least]
            for terms in (
                self._fixed_terms(energy),
                self._power_terms(energy_cost + (forgone * is_bus).sum(axis=0), moved * is_bus, price),
                self._reserve_terms(forgone, moved, price),
            )
        )
        if not (terms := fixed + power + reserve):
            return Account(self._plain_cause(), [])
        if abs(first[0]) >= self._words.least or self.role not in _OWN_OFFER:
            terms.insert(0, first)
        return Account(
            self._cause(bool(power)), self._words.sum_of(terms, self.price), bool(power or reserve)
        )

    def _fixed_terms(self, energy: float) -> list[Term]:
        tie, money = self._tie, self._words.money
        before, after = (self._inquiry.bound.switching_cost(tie.row, x.on) for x in (tie.before, tie.after))
        starts = float((after - before)[tie.periods].sum())
        no_load = float(tie.change("fixed").sum()) - starts
        over = f"over {size(energy)} {'MWh' if self._is_energy else 'MW hours'} in this period"
        saves = bool(no_load < 0 and (tie.before.on & ~tie.after.on)[tie.periods].any())
        stops = " and shut-down" * bool(self._unit and self._unit.shutdown_cost)
        return [
            (cost / energy, f"{name} cost{' saved' * is_saved}: {money(-cost if is_saved else cost)} {over}")
            for cost, name, is_saved in (
                (starts, f"start-up{stops}", starts < 0),
                (no_load, "no-load", saves),
            )
        ]

    def _power_terms(self, loss: Floats, moved: Floats, price: Floats) -> list[Term]:
        """What it loses, by period of the tie, on the energy that goes with the MW asked for."""
        tie, words, power = self._tie, self._words, moved.sum(axis=0)
        places = np.flatnonzero((np.abs(power) > 1e-6) | (np.abs(loss) >= words.least))
        if len(places) > _MOST_PERIODS:
            total = float(loss[places].sum())
            what = "loses against its offers" if total > 0 else "earns above its offers"
            what = "pays, or forgoes, for that energy" if self.role == "store" else what
            return [(total, f"what it {what} in {self._words.periods(tie.periods[places])}")]
        terms = []
        for place in places.tolist():
            port, when = int(np.argmax(np.abs(moved[:, place]))), f"in {words.periods([tie.periods[place]])}"
            text, paid = f"{more_or_less(power[place], 'MWh')} {when}", price[port, place]
            if self.role in ("link", "loop"):
                text = f"{more_or_less(-power[place], 'MWh')} taken{words.at(tie.nodes[port])}"
            elif self.role == "store":
                trade = "sold, or less bought" if power[place] > 0.0 else "bought, or less sold"
                text = f"{size(abs(power[place]))} MWh more {trade}, {when}"
            terms.append((float(loss[place]), text + self._against(paid, loss[place], power[place])))
        return terms

    def _reserve_terms(self, loss: Floats, moved: Floats, price: Floats) -> list[Term]:
        tie, terms = self._tie, []
        for port in np.flatnonzero(tie.nodes >= self._buses).tolist():
            product = self._inquiry.result.products[tie.nodes[port] - self._buses]
            places, total = np.flatnonzero(np.abs(loss[port]) > 1e-9), float(loss[port].sum())
            if len(places) == 1:
                held = moved[port, places[0]]
                text = (
                    f"{more_or_less(held, 'MW')} of {product} in {self._words.periods(tie.periods[places])}"
                )
                terms.append((total, text + self._against(price[port, places[0]], total, held)))
            elif len(places):
                verb = "forgoes" if total > 0 else "earns"
                terms.append(
                    (total, f"what it {verb} on {product} in {self._words.periods(tie.periods[places])}")
                )
        return terms

    def _against(self, paid: float, loss: float, amount: float) -> str:
        words, offer = self._words, paid + loss / amount if abs(amount) > 1e-6 else 0.0
        own = f" against its {'cost' if self.role == 'store' else 'offer'} of {words.price(offer)}"
        return f", at {words.price(paid)}" + own * bool(abs(offer) >= words.least)

    def _cause(self, moves_power: bool) -> str:
        tie, who = self._tie, self.who
        others = tie.periods[(tie.periods != self.period) & tie.moved.any(axis=0)]
        if self.role in ("link", "loop"):
            either = "would earn the same by sending either way"
            return f"{who}, which {either if self.turns_round else 'just breaks even on what it sends'}"
        if self.role == "store" and len(others):
            how = "carries the price of" if self._is_energy else "can hold it only by trading otherwise in"
            return f"the store {who}, which {how} {self._words.periods(others)}"
        if self.role in ("unit", "bid") and tie.switched.any():
            return f"{who}, {self._commitment()}"
        if len(others):
            power = tie.moved[0]
            is_spent = (
                self._offer and self._offer.energy_limit < inf and abs(power.sum()) < 1e-5 * abs(power).max()
            )
            limit = "energy" if is_spent else "ramp"
            return f"{who}, whose {limit} limit ties this period to {self._words.periods(others)}"
        if tie.moved.min() < 0.0:
            return f"{who}, which has room for it only by giving up {'energy' if moves_power else 'reserve'}"
        return f"{who}, whose output and reserve move together"

    def _commitment(self) -> str:
        tie, result = self._tie, self._inquiry.result
        runs = [tie.periods[tie.switched & end.on[tie.periods]] for end in (tie.after, tie.before)]
        if len(runs[0]) and len(runs[1]):
            return "which would earn the same by running in {} or in {}".format(
                *map(self._words.periods, runs)
            )
        run, hours = np.concatenate(runs), self._unit.min_up_hours if self._unit else 0.0
        text = f"which just breaks even on running in {self._words.periods(run)}"
        around = (tie.after.on | tie.before.on)[max(run[0] - 1, 0) : run[-1] + 2]
        if 1 < len(run) == np.ptp(run) + 1 == around.sum() == ceil(min(hours / result.hours, 1e9) - 1e-9):
            text += f", its minimum up time of {size(hours)} h"
        is_off = result.has_schedule and not self._inquiry.on[self._party, run].any()
        return text + " (the schedule has it off)" * is_off

    def _plain_cause(self) -> str:
        if self.role in ("shed", "surplus"):
            return f"the penalty for {self.who}"
        if self.role == "store" and self._is_energy:
            return f"the store {self.who}, to which more energy is worth nothing but its own costs"
        offer = "bid" if self.role == "demand" else "marginal cost" if self._is_curved else "offer"
        text = f"the {'' if self._is_energy else 'reserve '}{offer} of {self.who}"
        tie, taken = self._tie, self._inquiry.delivered(self._tie.row, self.node, self.period)
        low, high = (x.quantity[tie.nodes == self.node, self.period].sum() for x in (tie.before, tie.after))
        if np.isnan(taken) or self.role in ("demand", "contract"):
            return text
        if self._is_curved and abs(taken - (low + high) / 2.0) > high - low + 1e-6:
            return f"{text}, at {size((low + high) / 2.0)} MW (the schedule takes {size(taken)})"
        if not self._is_curved and taken <= low + 1e-6:
            return f"{text} for {size(low)} to {size(high)} MW, of which the schedule takes none"
        is_full = not self._is_curved and taken >= high - 1e-6
        gives = f"{'gives' if self._is_energy else 'holds'} {size(taken)} MW"
        return f"{text}, which {gives}" + ", all that it offers at this price" * bool(is_full)
