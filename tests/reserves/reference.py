"""Reserve products on top of the enumeration of `tests/uc/network_reference.py`, from their definition."""

from collections import defaultdict
from itertools import product as all_patterns
from math import inf, isfinite, isnan

import numpy as np

from tests.uc.network_reference import Reference, add_storage
from tests.uc.reference import add_dispatch, at, initial_power, patterns


class ProductReference(Reference):
    def __init__(self, case):
        self.reserves, self.offers = case.network.reserves, case.network.reserve_offers
        self.products = range(len(self.reserves.name))
        self.awards = defaultdict(list)  # (product, period, MW) by the name of the holder
        super().__init__(case)
        self.product_rows = {}
        for k, t in all_patterns(self.products, self.periods):
            meeting = [mw for own in self.awards.values() for j, s, mw in own if s == t and self.meets(j, k)]
            short = self.penalised(self.reserves.shortfall_price[k, t])
            row = self.model.addConstr(sum(meeting, 1.0 * short) >= self.reserves.requirement[k, t].item())
            self.product_rows[k, t] = row.index

    def meets(self, j, k):
        parents = map(self.reserves.name.index, self.reserves.counts_toward[j])
        return j == k or any(self.meets(parent, k) for parent in parents)

    def hold(self, name, t, weight, ramps=(inf, inf), on=True):
        """The awards by product, and their cost."""
        reserves, listed = self.reserves, list(zip(self.offers.unit, self.offers.reserve, strict=True))
        held, cost = {}, 0.0 * self.one
        for j, reserve in enumerate(reserves.name):
            rows = [listed.index(key) for key in ((name, reserve), ("*", reserve)) if key in listed]
            if rows and (on or reserves.offline[j]):
                held[j], most = self.between(0, inf), self.offers.max[rows[0], t].item()
                if most < inf:
                    self.model.addConstr(held[j] - most * weight <= 0)
                cost += self.hours * self.offers.price[rows[0], t].item() * held[j]
                self.awards[name].append((j, t, held[j]))
        for k, minutes in enumerate(reserves.response_minutes.tolist()):
            ramp = ramps[reserves.direction[k] == "down"]
            if on and isfinite(ramp) and isfinite(minutes):
                timed = [mw for j, mw in held.items() if self.meets(j, k)]
                self.model.addConstr(sum(timed, -ramp * minutes / 60 * weight) <= 0)
        return held, cost

    def total(self, held, direction, weights=None):
        weights = np.ones(len(self.products)) if weights is None else weights
        own = [float(weights[j]) * mw for j, mw in held.items() if self.reserves.direction[j] == direction]
        return sum(own, 0.0 * self.one)

    def add_unit(self, unit):
        require, shares = self.model.addConstr, self.reserves.shares_ramp
        start_costs = dict(patterns(unit, self.case.periods, self.hours))
        power, reserve, cost = [0.0 * self.one] * len(self.periods), [0.0 * self.one] * len(self.periods), 0.0
        for pattern, weight in self.choose(start_costs).items():
            powers, ramped, running = add_dispatch(self.model, unit, pattern, weight, self.hours)
            cost = cost + running + start_costs[pattern] * weight
            before, was_on = initial_power(unit) * weight, unit.initial_hours > 0
            for t, on in enumerate(pattern):
                held, spent = self.hold(unit.name, t, weight, (unit.ramp_up, unit.ramp_down), on)
                low, high = at(unit.p_min, t), at(unit.p_max, t)
                low, high = (low, high) if on else (min(low, 0), max(high, 0))
                plain = ramped[t] - self.total(held, "up", shares * on)
                require(plain >= 0)
                require(powers[t] + plain + self.total(held, "up") - high * weight <= 0)
                require(powers[t] - self.total(held, "down") - low * weight >= 0)
                if on and was_on and unit.ramp_down < inf:
                    fall = before - powers[t] + self.total(held, "down", shares)
                    require(fall - unit.ramp_down * self.hours * weight <= 0)
                power[t], reserve[t], cost = power[t] + powers[t], reserve[t] + plain, cost + spent
                before, was_on = powers[t], on
        return self.seller(unit.name, unit.bus, power, cost, reserve)

    def add_supplier(self, i):
        party, offers, require = super().add_supplier(i), self.network.suppliers, self.model.addConstr
        ramps, initial = (
            (offers.ramp_up[i].item(), offers.ramp_down[i].item()),
            offers.initial_power[i].item(),
        )
        for t, power in enumerate(party.power):
            held, spent = self.hold(party.name, t, self.one, ramps)
            party.cost += spent
            require(power + party.reserve[t] + self.total(held, "up") <= offers.p_max[i, t].item())
            require(power - self.total(held, "down") >= offers.p_min[i, t].item())
            if t or not isnan(initial):
                rise = power - (party.power[t - 1] if t else initial * self.one)
                require(rise + self.total(held, "up", self.reserves.shares_ramp) <= ramps[0] * self.hours)
                require(self.total(held, "down", self.reserves.shares_ramp) - rise <= ramps[1] * self.hours)
        return party

    def add_store(self, k):
        stores, nothing, require = self.network.stores, 0.0 * self.one, self.model.addConstr
        modes = [("both",) * len(self.periods)]
        if not stores.simultaneous[k]:
            modes = list(all_patterns(("charge", "discharge"), repeat=len(self.periods)))
        hours = np.nan_to_num(self.reserves.sustain_hours, nan=self.hours)
        power, cost = [nothing] * len(self.periods), nothing
        for pattern, weight in self.choose(modes).items():
            levels = []
            charge, discharge, spent = add_storage(self.model, stores, k, pattern, weight, self.hours, levels)
            cost = cost + spent
            for t, level in enumerate(levels):
                (held, spent), net = self.hold(stores.name[k], t, weight), discharge[t] - charge[t]
                drawn = self.total(held, "up", hours / stores.discharge_efficiency[k])
                filled = self.total(held, "down", hours * stores.charge_efficiency[k])
                require(net + self.total(held, "up") - stores.discharge_max[k, t].item() * weight <= 0)
                require(self.total(held, "down") - net - stores.charge_max[k, t].item() * weight <= 0)
                require(level - drawn - stores.energy_min[k, t].item() * weight >= 0)
                require(level + filled - stores.energy_max[k, t].item() * weight <= 0)
                power[t], cost = power[t] + net, cost + spent
        return self.seller(stores.name[k], stores.bus[k], power, cost)

    def shadow_price_ranges(self):
        """The cost of the last and of the next MW of each requirement, [end, product, period]."""
        levels = self.reserves.requirement
        slopes = [self._slopes(row, levels[place], False) for place, row in self.product_rows.items()]
        return np.transpose(slopes).reshape(2, *levels.shape)

    def best_profits_with(self, energy_price, reserve_price, product_price):
        """By name. It spoils the model for any other question."""
        for party in self.parties:
            paid = [self.hours * float(product_price[j, t]) * mw for j, t, mw in self.awards[party.name]]
            party.cost = party.cost - sum(paid, 0.0 * self.one)
        for row in self.product_rows.values():
            self.model.changeRowBounds(row, -inf, inf)
        best = self.best_profits(energy_price, reserve_price)
        return dict(zip((party.name for party in self.parties), best, strict=True))
