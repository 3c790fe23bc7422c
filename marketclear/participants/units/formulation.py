"""A tight formulation of unit commitment, for all of a case or for what a scope leaves open."""

from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers, joined
from marketclear.participants.kind import (
    OFF,
    ON,
    PORTS,
    Bidders,
    Block,
    Scope,
    Terms,
    grid_places,
    port_places,
)
from marketclear.participants.products.columns import AwardColumns
from marketclear.participants.products.greedy import Places
from marketclear.participants.products.holdings import Holdings
from marketclear.participants.units.awards import write_off_line
from marketclear.participants.units.commitment import Commitment, add_commitment
from marketclear.participants.units.fleet import Fleet
from marketclear.participants.units.response.concave import DUST
from marketclear.participants.units.segments import Tangents, cost_segments
from marketclear.programme.builder import ABSENT, Builder, earlier

_CAPS = ("start_cap", "stop_cap")


class _Ramp(NamedTuple):
    """How a limit opens after a start, or closes before a stop: `first` MW, and `step` more each period."""

    first: Floats  # by [row, period]
    step: Floats  # the same; it is read only where the design is steady


class Formulation:
    """Holds the units that may run. Each `_add` method states its rows."""

    def __init__(
        self,
        model: Builder,
        fleet: Fleet,
        designs: Integers,
        scope: Scope,
        tangents: Tangents,
        reserve: Flags | Holdings,
    ) -> None:
        """`scope` has a row for each of `designs`. `reserve` is the periods that need it, or all holdings."""
        self.model, self._periods = model, fleet.periods
        pays_to_stop = fleet.limits["initially_on"][designs] & (fleet.limits["stop_cost"][designs] > 0.0)
        self.units = np.flatnonzero((scope.required != OFF).any(axis=1) | pays_to_stop)
        everyone = Bidders(designs, np.ones_like(designs), scope.required)
        designs, required = designs[self.units], scope.required[self.units]
        self._limits, self._stages = fleet.limits[designs], fleet.by_period(designs)
        self._may_run: Flags = required != OFF
        self.commitment: Commitment = add_commitment(
            model, fleet, designs, scope.take(self.units), self.units
        )
        self.segments = cost_segments(fleet, designs, tangents)
        self.filled = self._add_segments(scope, required == ON)
        ports = reserve.ports if isinstance(reserve, Holdings) else PORTS
        power = port_places(self.units, 0, fleet.periods, ports)
        on = Terms.of((grid_places(self.units, fleet.periods), self.commitment.on, 1.0))
        parts = [
            Terms.of(
                (power, self.commitment.on, self._stages["p_min"]),
                (power[self.segments.unit], self.filled, 1.0),
            )
        ]
        if isinstance(reserve, Holdings):
            parts += [self._add_awards(reserve, designs), write_off_line(model, reserve, fleet, everyone, on)]
        else:
            parts.append(self._add_reserve(reserve))
        self.block = Block(joined(parts), on, ports=ports)

    def add_output(self, rows: Integers, coefficient: float, lag: int = 0) -> None:
        """Adds each unit's output above minimum to its row, by [unit, period]."""
        self.model.add_terms(rows[self.segments.unit], earlier(self.filled, lag), coefficient)

    def _add_segments(self, scope: Scope, must_run: Flags) -> Integers:
        """filled[k, t] <= width[k] on[t], less what a near start or stop puts out of reach"""
        unit, left, width, slope, _ = self.segments
        stages, lower, upper = self._stages[unit], np.zeros((len(unit), 1)), width
        owner, begins = self.units[unit], stages["p_min"] + left
        if scope.least is not None:
            lower = _within(scope.least[owner] - begins, upper) * must_run[unit]
        if scope.most is not None:
            upper = _within(scope.most[owner] - begins, upper)
        filled = self.model.add_columns(self._may_run[unit] & (upper > 0.0), lower, upper, slope, owner=owner)
        opening = _Ramp(stages["start_cap"] - left, stages["ramp_up"])
        closing = _Ramp(stages["stop_output"] - left, stages["ramp_down"])
        for rows in self._add_capacity_rows(filled != ABSENT, unit, width, opening, closing):
            self.model.add_terms(rows, filled)
        return filled

    def _add_capacity_rows(
        self, where: Flags, unit: Integers, size: Floats, opening: _Ramp, closing: _Ramp
    ) -> list[Integers]:
        """Rows `... <= size on[t] - loss[i] start[t-i] - loss[j] stop[t+1+j]`, for the caller to complete.

        One row may hold a start and a stop only if the minimum up time keeps them from being in one run.
        Where it does not, one row favours starts and another stops. Between them, the rows always imply
        the convex hull of the limits on a run's first and last periods.
        """
        on, start, stop = (columns[unit] for columns in self.commitment)
        min_up = self._limits["min_up"][unit]
        farthest = np.where(self._limits["steady"][unit], min_up, 1)
        start_lags, stop_lags = (
            np.minimum(_periods_to_reach(size, ramp), farthest) for ramp in (opening, closing)
        )
        crowded = start_lags + stop_lags > min_up
        variants = [
            (where, start_lags, np.minimum(stop_lags, min_up - start_lags)),
            (where & crowded[:, None], np.minimum(start_lags, min_up - stop_lags), stop_lags),
        ]
        if (apart := (min_up > 1) & (start_lags == min_up) & (stop_lags == min_up)).any():
            variants.append((where & apart[:, None], np.ones_like(min_up), np.ones_like(min_up)))
        all_rows = []
        for present, starts, stops in variants:
            rows = self.model.add_rows(present, upper=0.0)
            self.model.add_terms(rows, on, -size)
            for lags, ramp, switch, first_shift, direction in (
                (starts, opening, start, 0, 1),
                (stops, closing, stop, -1, -1),
            ):
                for lag in range(int(lags.max(initial=0))):
                    near = lags > lag
                    loss = size[near] - (ramp.first[near] + lag * ramp.step[near]).clip(0.0, size[near])
                    self.model.add_terms(
                        rows[near], earlier(switch[near], first_shift + direction * lag), loss
                    )
            all_rows.append(rows)
        # A run of one period is held to the lower of its two limits.
        excess = opening.first.clip(0.0, size) - closing.first.clip(0.0, size)
        excess *= (crowded & (min_up == 1))[:, None]
        self.model.add_terms(all_rows[0], earlier(stop, -1), np.maximum(excess, 0.0))
        self.model.add_terms(all_rows[1], start, np.maximum(-excess, 0.0))
        return all_rows

    def _add_reserve(self, needed: Flags) -> Terms:
        """output + reserve <= headroom, less near a start or stop

        Where that is a unit's only limit, its reserve is written out as the difference and needs no column.
        """
        model, stages, (on, start, stop) = self.model, self._stages, self.commitment
        headroom = stages["headroom"]
        start_loss, stop_loss = headroom - stages["start_cap"], headroom - stages["stop_cap"]
        apart = (self._limits["min_up"] > 1)[:, None] | (start_loss * stop_loss == 0.0)
        plain = ~stages["rise_binds"] & apart
        places = np.where(needed, port_places(self.units, 1, self._periods), ABSENT)
        written_out = np.where(plain, places, ABSENT)
        held = self._may_run & ~plain & needed
        reserve = model.add_columns(held, 0.0, headroom, owner=self.units)
        for rows in (*self._add_top_rows(held), self._add_ramps()[0]):
            model.add_terms(rows, reserve)
        return Terms.of(
            (written_out, on, headroom),
            (written_out, start, -start_loss),
            (written_out, earlier(stop, -1), -stop_loss),
            (written_out[self.segments.unit], self.filled, -1.0),
            (places, reserve, 1.0),
        )

    def _add_awards(self, holdings: Holdings, designs: Integers) -> Terms:
        """output + up <= headroom on, and down <= output. Those that share the ramp count as reserve does."""
        may_run, (unit, period) = self._may_run, np.nonzero(self._may_run)
        places, on = Places(designs[unit], period), self.commitment.on[may_run]
        most, headroom = (
            places.of(holdings.most),
            np.broadcast_to(self._stages["headroom"], may_run.shape)[may_run],
        )
        awards = AwardColumns(
            self.model, holdings, places, self.units[unit], on, (0.0, most), most >= headroom[:, None]
        )
        awards.limit_by_response_times()
        for weights, room, sign in ((awards.is_up, headroom, 1.0), (~awards.is_up, 0.0, -1.0)):
            rows = np.full(may_run.shape, ABSENT)
            rows[may_run] = awards.limit(weights, room, 0.0)
            self.add_output(rows, sign)
        rises, has_top = awards.shares_ramp & awards.is_up, np.zeros_like(may_run)
        has_top[may_run] = (rises & (most > 0.0)).any(axis=1)
        has_top &= np.logical_or.reduce([self._stages[cap] < self._stages["headroom"] for cap in _CAPS]).any(
            axis=1, keepdims=True
        )
        rising, falling = self._add_ramps()
        for rows in (*self._add_top_rows(has_top), rising):
            awards.add_to(rows[may_run], rises)
        awards.add_to(falling[may_run], awards.shares_ramp & ~awards.is_up)
        return awards.quantity()

    def _add_top_rows(self, where: Flags) -> list[Integers]:
        """The limits on output plus reserve, for the caller to add the reserve to."""
        stages, headroom = self._stages, self._stages["headroom"]
        opening, closing = _Ramp(stages["start_cap"], stages["ramp_up"]), _Ramp(stages["stop_cap"], headroom)
        all_rows = self._add_capacity_rows(where, np.arange(len(stages)), headroom, opening, closing)
        for rows in all_rows:
            self.add_output(rows, 1.0)
        return all_rows

    def _add_ramps(self) -> tuple[Integers, Integers]:
        """output[t] + reserve[t] - output[t-1] <= ramp_up on[t] - (ramp_up - start_cap) start[t]
        output[t-1] - output[t] <= ramp_down (on[t] - start[t]) + stop_output[t-1] stop[t]

        Returns both, for the caller to add the reserve to.
        """
        model, (on, start, stop) = self.model, self.commitment
        stages, is_first = self._stages, np.arange(self._periods) == 0
        initial = self._limits["initial_output"][:, None] * is_first
        last_output = np.where(
            is_first, np.maximum(stages["stop_output"], initial), np.roll(stages["stop_output"], 1, axis=1)
        )

        rising = model.add_rows(self._may_run & stages["rise_binds"], upper=initial)
        self.add_output(rising, 1.0)
        self.add_output(rising, -1.0, lag=1)
        model.add_terms(rising, on, -stages["ramp_up"])
        model.add_terms(rising, start, stages["ramp_up"] - stages["start_cap"])

        falling = model.add_rows(self._may_run & stages["fall_binds"], upper=-initial)
        self.add_output(falling, 1.0, lag=1)
        self.add_output(falling, -1.0)
        model.add_terms(falling, on, -stages["ramp_down"])
        model.add_terms(falling, start, stages["ramp_down"])
        model.add_terms(falling, stop, -last_output)
        return rising, falling


def _periods_to_reach(size: Floats, ramp: _Ramp) -> Integers:
    """In how many periods of the ramp less than `size` is within reach."""
    missing = np.maximum(size - ramp.first, 0.0)
    return np.ceil(np.minimum(missing / np.maximum(ramp.step, 1e-9), 1e6)).astype(np.int64).max(axis=1)


def _within(amount: Floats, width: Floats) -> Floats:
    """Clipped to a segment, and to its ends where only rounding parts it from them."""
    return np.where(amount < DUST, 0.0, np.where(amount > width - DUST, width, amount))
