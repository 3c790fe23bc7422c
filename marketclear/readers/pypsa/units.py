"""Committable generators, as units."""

from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.readers.pypsa.components import Components, varies
from marketclear.readers.pypsa.generators import Output, offer_columns, ramp
from marketclear.readers.pypsa.records import Part

_NOISE = 1e-9  # as a share of a unit's largest output


def read_units(generators: Components, chosen: Flags, output: Output, hours: float) -> Part:
    _refuse_the_unmodelled(generators, chosen, output)
    is_out = output.least > output.most  # which PyPSA meets by keeping the unit off
    output = replace(output, most=np.maximum(output.least, output.most))
    min_up, min_down = generators.number("min_up_time"), generators.number("min_down_time")
    up, down = generators.number("up_time_before"), generators.number("down_time_before")
    before = np.where(down > 0, -down, np.where(up > 0, up, -np.inf))  # snapshots on, or minus those off
    held = np.maximum(np.where(before > 0, min_up - before, min_down + before), 0)  # snapshots more
    first_start = np.where(before > 0, held + np.maximum(min_down, 1), held)
    first_stop = np.where(before > 0, held, held + np.maximum(min_up, 1))

    at_start = ramp(generators, "up", "start_up")[1] * abs(output.sign)
    at_stop = ramp(generators, "down", "shut_down")[1] * abs(output.sign)
    may_start, may_stop = (chosen & (first < generators.periods) for first in (first_start, first_stop))
    earlier = np.where(before > 0, generators.number("p_init"), np.nan)[:, None] * output.sign
    smallest = np.fmin(output.least.min(axis=1, keepdims=True), earlier)
    largest = np.fmax(output.most.max(axis=1, keepdims=True), earlier)
    _refuse_floor(generators, may_stop, smallest, at_start, output.rise, "start_up", "up", "before a stop")
    _refuse_floor(
        generators, may_start, output.least, at_stop, output.fall, "shut_down", "down", "at a start"
    )

    rise, fall = (np.where(step < largest - smallest, step, np.inf) for step in (output.rise, output.fall))
    start_limit, stop_limit = (np.where(step < largest, step, np.inf) for step in (at_start, at_stop))
    first_stop_limit = np.where(first_stop == 0, at_stop[:, 0], np.inf)
    columns = offer_columns(generators, output) | {
        "no_load_cost": ("stand_by_cost", generators.series("stand_by_cost")),
        "startup_cost": ("start_up_cost", generators.series("start_up_cost")),
        "shutdown_cost": ("shut_down_cost", generators.series("shut_down_cost")),
        "min_up_hours": ("min_up_time", min_up * hours),
        "min_down_hours": ("min_down_time", min_down * hours),
        "initial_hours": ("up_time_before", before * hours),
        "initial_power": (
            "p_init",
            _initial_power(generators, chosen & (before > 0), output, first_stop_limit),
        ),
        "ramp_up": ("ramp_limit_up", rise / hours),
        "ramp_down": ("ramp_limit_down", fall / hours),
        "ramp_across_starts": ("", ~chosen),
        "commitment": ("p_max_pu", np.where(is_out, 0.0, np.nan)),
        "startup_limit": ("ramp_limit_start_up", start_limit),
        "shutdown_limit": ("ramp_limit_shut_down", stop_limit),
    }
    return Part(generators, chosen, columns)


def _refuse_the_unmodelled(generators: Components, chosen: Flags, output: Output) -> None:
    is_ramped = (np.isfinite(output.rise) | np.isfinite(output.fall)).any(axis=1)
    for where, attribute, what in (
        (generators.number("p_nom_mod") > 0, "p_nom_mod", "commitment in modules"),
        (
            ~np.isnan(generators.series("p_set")).all(axis=1),
            "p_set",
            "a set point of a committable generator",
        ),
        ((output.sign[:, 0] < 0) & is_ramped, "sign", "a negative sign with commitment and ramps"),
    ):
        generators.refuse(chosen & where, attribute, what)


def _refuse_floor(
    generators: Components,
    chosen: Flags,
    least: Floats,
    at_switch: Floats,
    running: Floats,
    switch: str,
    direction: str,
    when: str,
) -> None:
    """PyPSA's row for a start also holds at a stop, where it asks for an output of at least the start-up
    limit less the ramp; and the reverse. A unit has no such floor, so it must not pass the least output."""
    floor = np.where(np.isinf(running), -np.inf, at_switch) - np.where(np.isinf(running), 0.0, running)
    binds = (floor > least + _NOISE * np.maximum(abs(least), 1.0)).any(axis=1)
    own, other = f"ramp_limit_{switch}", f"ramp_limit_{direction}"
    what = f"PyPSA's least output {when}, which is {own} (1 if empty) less {other},"
    generators.refuse(chosen & binds, own, what, f"Give {own} a value of at most p_min_pu + {other}")


def _initial_power(generators: Components, is_on: Flags, output: Output, stop_limit: Floats) -> Floats:
    """Without `p_init` PyPSA has no ramp into the first snapshot, but a unit always has an earlier output.

    Any output from which the first snapshot can be reached in the same ways will do in its place.
    """
    given = generators.number("p_init") * output.sign[:, 0]
    least, most, rise, fall = (
        series[:, 0] for series in (output.least, output.most, output.rise, output.fall)
    )
    noise = _NOISE * abs(most)
    lowest = np.maximum(least, np.where(np.isinf(rise), least, most - np.where(np.isinf(rise), 0.0, rise)))
    has_stand_in = lowest <= np.minimum(least + fall, stop_limit) + noise
    what = "a ramp limit of a unit that begins on at an unknown output"
    mend = "Give p_init, its output before the first snapshot in MW, or set up_time_before to 0"
    generators.refuse(is_on & np.isnan(given) & ~has_stand_in, "p_init", what, mend)

    # A limit that varies may have been wider before the first snapshot.
    floor = np.where(varies(output.least), np.minimum(output.least.min(axis=1), 0.0), least)
    ceiling = np.where(varies(output.most), np.inf, most)
    is_within = (given >= floor - noise) & (given <= ceiling + noise)
    limits_nothing = (given + rise >= most) & (given - fall <= least) & (given <= stop_limit)
    is_stray = is_on & ~np.isnan(given) & ~is_within
    what = "a ramp from an output outside the limits of a unit that is on"
    mend = "Give p_nom times a share from p_min_pu to p_max_pu, or set up_time_before to 0"
    generators.refuse(is_stray & ~(limits_nothing & has_stand_in), "p_init", what, mend)
    generators.note(is_stray, "p_init lies outside the limits, but limits nothing, and is left out")
    stand_in = np.clip(np.minimum(lowest, stop_limit), least, most)
    return np.where(is_on, np.where(is_within, np.clip(given, floor, ceiling), stand_in), np.nan)
