"""A thermal unit, with whole numbers for being on, starting and stopping."""

from math import ceil

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.uc import Unit
from marketclear.verify.formulation.algebra import Index, Linear, Model
from marketclear.verify.formulation.awards import Awards
from marketclear.verify.formulation.party import Frame, Offer, Place, pay_for_curves, pay_for_square
from marketclear.verify.uc_units import HOUR_DUST, initial_power_of, start_cost_of


def write_unit(unit: Unit, model: Model, index: Index, frame: Frame) -> Offer:
    return _Unit(unit, model, index, frame).offer


class _Unit:
    def __init__(self, unit: Unit, model: Model, index: Index, frame: Frame) -> None:
        self.unit, self.model, self.index, self.hours = unit, model, index, frame.hours
        self.period, self.was_on = np.arange(frame.periods), unit.initial_hours > 0
        self.p_min, self.p_max = frame.switched(unit.p_min), frame.switched(unit.p_max)
        self.on = model.decide("on", index, *self._fixed_states(), integer=True)
        self.start = model.decide("start", index, 0.0, 1.0, integer=True)
        self.stop = model.decide("stop", index, 0.0, 1.0, integer=True)  # in the first period off
        self.power = model.decide("power", index, self.p_min.clip(max=0.0), self.p_max.clip(0.0))
        reserve = model.decide("reserve", index, 0.0, (self.p_max - self.p_min) * (frame.reserve > 0.0))
        awards, shares_ramp = Awards(model, index, frame), frame.reserves.shares_ramp
        offline = Awards(model, index, frame, "offline_award", frame.reserves.offline)
        top, bottom = self.power + reserve + awards.up(shares_ramp), self.power - awards.down(shares_ramp)
        self._keep_minimum_times()
        self._keep_limits(top)
        self._keep_ramps(top, bottom)
        if awards.held:
            self._keep_room(reserve, awards, offline)
        self._pay_for_running()
        self._pay_for_starts()
        delivers = {Place("power", unit.bus): self.power, Place("reserve"): reserve}
        self.offer = Offer(delivers | awards.delivers(offline), self.on)

    def _fixed_states(self) -> tuple[Floats, Floats]:
        unit = self.unit
        fixed = np.array(unit.commitment or [None], dtype=float)
        least = unit.min_up_hours if self.was_on else unit.min_down_hours
        stays = abs(unit.initial_hours) + self.period * self.hours < least - HOUR_DUST
        must = unit.must_run | (fixed == 1) | (stays & self.was_on)
        return 1.0 * must, 1.0 * ~((fixed == 0) | (stays & (not self.was_on)))

    def _periods_in(self, hours: float) -> int:
        return max(ceil(min((hours - HOUR_DUST) / self.hours, len(self.period))), 1)

    def _keep_minimum_times(self) -> None:
        require, index, on = self.model.require, self.index, self.on
        require("switch", index, on - on.lagged(1, self.was_on) - self.start + self.stop, 0.0, 0.0)
        require("min_up", index, on - self.start.recent(self._periods_in(self.unit.min_up_hours)), 0.0)
        down = self.stop.recent(self._periods_in(self.unit.min_down_hours))
        require("min_down", index, on + down, upper=1.0)

    @property
    def _first_top(self) -> Floats:
        """Of output and reserve, in the first period of a run."""
        ramp = self.unit.ramp_up * self.hours if self.unit.ramp_across_starts else np.inf
        return np.minimum(self.p_max, np.minimum(self.p_min + ramp, self.unit.startup_limit))

    def _keep_limits(self, top: Linear) -> None:
        unit, require, index, p_max = self.unit, self.model.require, self.index, self.p_max
        require("p_min", index, self.power - self.p_min * self.on, 0.0)
        last_top = np.minimum(p_max, unit.shutdown_limit if unit.reserve_in_shutdown_limit else np.inf)
        opening, closing = (p_max - self._first_top) * self.start, (p_max - last_top) * self.stop.lagged(-1)
        room = p_max * self.on - top
        if self._periods_in(unit.min_up_hours) > 1:  # no period then both opens and closes a run
            require("p_max", index, room - opening - closing, 0.0)
        else:
            require("p_max", index, room - opening, 0.0)
            require("shutdown_limit", index, room - closing, 0.0, where=last_top < p_max)
        energy = self.power.total() * self.hours
        require("energy_limit", index._replace(periods=None), energy, upper=unit.energy_limit)

    def _keep_ramps(self, top: Linear, bottom: Linear) -> None:
        """Each row also holds what is known of a start and of a stop, so that no bound is vast."""
        unit, require, initial = self.unit, self.model.require, initial_power_of(self.unit)
        before, goes_on = self.power.lagged(1, initial), self.on - self.start
        lowest, highest = (np.append(initial, limit[:-1]) for limit in (self.p_min, self.p_max))
        widest = np.maximum(self.p_max - lowest, highest - self.p_min).clip(0.0)
        rise, fall = unit.ramp_up * self.hours, unit.ramp_down * self.hours
        up = np.minimum(rise, widest) * goes_on + self._first_top * self.start - lowest * self.stop
        require("ramp_up", self.index, up - top + before, 0.0, where=rise < widest)
        last = np.append(self.p_min[0], self.p_min[:-1]) + (fall if unit.ramp_across_starts else np.inf)
        last = np.minimum(highest, np.minimum(last, unit.shutdown_limit))
        down = np.minimum(fall, widest) * goes_on + last * self.stop - self.p_min * self.start
        require(
            "ramp_down", self.index, down - before + bottom, 0.0, where=(fall < widest) | (last < highest)
        )

    def _keep_room(self, reserve: Linear, awards: Awards, offline: Awards) -> None:
        require, index, on, off = self.model.require, self.index, self.on, -self.on + 1.0
        require("room_up", index, self.p_max * on - self.power - reserve - awards.up(), 0.0)
        require("room_down", index, self.power - awards.down() - self.p_min * on, 0.0)
        awards.keep_response_times(self.unit.ramp_up, self.unit.ramp_down)
        if offline.held:
            require("offline_up", index, self.p_max.clip(0.0) * off - offline.up(), 0.0)
            require("offline_down", index, (-self.p_min).clip(0.0) * off - offline.down(), 0.0)

    def _pay_for_running(self) -> None:
        unit, model, output = self.unit, self.model, (self.power, self.on)
        model.pay(unit.shutdown_cost * self.stop)
        if unit.curves[0]:
            pay_for_curves(model, self.index, unit.curves, output, self.hours)
            return
        model.pay(self.hours * (self.power * unit.linear_cost + self.on * unit.no_load_cost))
        pay_for_square(model, self.index, unit.quadratic_cost * self.hours, output, (self.p_min, self.p_max))

    def _pay_for_starts(self) -> None:
        """A start pays the dearest price, and gets some back if it is paired with the stop before it.

        No start is cheaper for a longer wait, so the true pairs are the best ones.
        """
        unit, model, index, waited = self.unit, self.model, self.index, self.period * self.hours
        restart = np.array([start_cost_of(unit, hours) for hours in waited.tolist()])
        first = (
            restart[-1:]
            if self.was_on
            else np.array([start_cost_of(unit, hours) for hours in (waited - unit.initial_hours).tolist()])
        )
        dearest = max(restart.max(), first.max())
        model.pay(dearest * self.start)
        pairs = [model.decide("first_start", index, 0.0, 1.0 * (first < dearest) * (not self.was_on))]
        model.pay((first - dearest) * pairs[0])
        model.require("one_first_start", index._replace(periods=None), pairs[0].total(), upper=1.0)
        stops = []
        for lag in range(self._periods_in(unit.min_down_hours), int((restart < dearest).sum())):
            pairs.append(model.decide(f"start_after{lag}", index, 0.0, 1.0 * (self.period >= lag)))
            model.pay((restart[lag] - dearest) * pairs[-1])
            stops.append(pairs[-1].lagged(-lag))
        for label, switch, paired in (("paired_start", self.start, pairs), ("paired_stop", self.stop, stops)):
            used = Linear.placed([(0, pair) for pair in paired], len(self.period))
            model.require(label, index, switch - used, 0.0, where=np.isin(self.period, used.entry))
