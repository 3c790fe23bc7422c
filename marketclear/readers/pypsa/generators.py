"""Generators, in MW at their bus. Those that are not committable are suppliers."""

from dataclasses import dataclass

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.readers.pypsa.components import Components, pinned, times
from marketclear.readers.pypsa.records import Part, carrier_tags

_OF_COMMITMENT = ("start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time")


@dataclass(frozen=True)
class Output:
    """PyPSA limits and prices p, and injects `sign` times p."""

    sign: Floats  # a column
    least: Floats
    most: Floats
    rise: Floats  # MW a snapshot
    fall: Floats
    energy_limit: Floats  # NaN if none can bind


def ramp(components: Components, direction: str, at_switch: str) -> tuple[Floats, Floats]:
    """MW a snapshot, running and at a start or stop. If one is given, the other is all of p_nom."""
    running = components.series(f"ramp_limit_{direction}")
    switching = components.number(f"ramp_limit_{at_switch}")[:, None]
    lacking = np.where(np.isnan(running) & np.isnan(switching), np.inf, 1.0)
    nominal = components.number("p_nom")
    shares = [np.where(np.isnan(share), lacking, share) for share in (running, switching)]
    first, second = (np.where(np.isinf(share), np.inf, times(nominal, share)) for share in shares)
    return first, second


def power_limits(components: Components) -> tuple[Floats, Floats]:
    nominal = components.number("p_nom")
    least, most = (times(nominal, components.series(share)) for share in ("p_min_pu", "p_max_pu"))
    return pinned(components, "p_set", least, most)


def read_output(generators: Components, hours: float, energy_hours: float) -> Output:
    """`energy_hours` is the weight of a snapshot in the sums of energy."""
    sign = generators.number("sign")[:, None]
    is_unusable = (sign == 0) | np.isinf(sign)
    generators.refuse(is_unusable, "sign", "a generator without a finite effect on its bus")
    sign = np.where(is_unusable, 1.0, sign)

    def turned(if_positive: Floats, if_negative: Floats) -> Floats:
        return np.where(sign > 0, if_positive, if_negative)

    low, high = power_limits(generators)
    least, most = sign * turned(low, high), sign * turned(high, low)
    up, down = ramp(generators, "up", "start_up")[0], ramp(generators, "down", "shut_down")[0]
    sums = [generators.number(bound)[:, None] * hours / energy_hours for bound in ("e_sum_min", "e_sum_max")]
    floor, cap = sign * turned(*sums), sign * turned(*reversed(sums))
    may_be_off, horizon = generators.flag("committable")[:, None], hours * generators.periods
    certain = np.where(may_be_off, np.minimum(least, 0.0), least).mean(axis=1, keepdims=True) * horizon
    possible = np.where(may_be_off, np.maximum(most, 0.0), most).mean(axis=1, keepdims=True) * horizon
    for attribute, is_floor in (("e_sum_min", sign > 0), ("e_sum_max", sign < 0)):
        generators.refuse(is_floor & (floor > certain), attribute, "a least energy over the horizon")
    rise, fall = abs(sign) * turned(up, down), abs(sign) * turned(down, up)
    return Output(sign, least, most, rise, fall, np.where(cap < possible, cap, np.nan))


def offer_columns(generators: Components, output: Output) -> dict[str, tuple[str, object]]:
    """The keys that suppliers and units share."""
    return {
        "bus": ("bus", generators.text("bus")),
        "p_min": ("p_min_pu", output.least),
        "p_max": ("p_max_pu", output.most),
        "linear_cost": ("marginal_cost", generators.series("marginal_cost") / output.sign),
        "quadratic_cost": (
            "marginal_cost_quadratic",
            generators.series("marginal_cost_quadratic") / output.sign**2,
        ),
        "energy_limit": ("e_sum_max", output.energy_limit),
        "tags": carrier_tags(generators),
    }


def read_suppliers(generators: Components, chosen: Flags, output: Output, hours: float) -> Part:
    for attribute in _OF_COMMITMENT:
        is_set = chosen[:, None] & (generators.series(attribute) != 0)
        generators.note(
            is_set, "not committable, so, as in PyPSA, costs and times of commitment do not count"
        )
    columns = offer_columns(generators, output) | {
        "ramp_up": ("ramp_limit_up", output.rise / hours),
        "ramp_down": ("ramp_limit_down", output.fall / hours),
        "initial_power": ("p_init", generators.number("p_init") * output.sign[:, 0]),
    }
    return Part(generators, chosen, columns)
