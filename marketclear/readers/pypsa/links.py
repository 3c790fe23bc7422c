"""Links. PyPSA's takes a signed flow p from bus0, gives `efficiency` times p to bus1, and pays for p."""

import re

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers.pypsa.components import Components
from marketclear.readers.pypsa.generators import power_limits, ramp
from marketclear.readers.pypsa.records import Part, carrier_tags

_FURTHER_BUS = re.compile(r"bus([2-9]|[1-9]\d+)")
_SHIFTED = (
    "the suppliers <name>-from and <name>-to carry the least flow, and the link the flow above it, "
    "since a plain link has no least flow, and gains neither power nor money in reverse"
)


def read_links(links: Components) -> tuple[Part, list[Part]]:
    """The links, and the suppliers that carry the least flow of some."""
    least, most = power_limits(links)
    efficiency, cost = links.series("efficiency"), links.series("marginal_cost")
    _refuse_the_unmodelled(links, least, most)
    links.fault(least > most, "p_min_pu", "is above p_max_pu", "Lower it, or raise p_max_pu")
    is_symmetric = (efficiency == 1) & (cost == 0)
    is_shifted = ((least > 0) | (most < 0) | ((least < 0) & ~is_symmetric)).any(axis=1)
    what = "an unlimited reverse flow with a loss or a cost"
    links.refuse(is_shifted & np.isinf(least).any(axis=1), "p_nom", what, "Give a finite p_nom")
    links.note(is_shifted, _SHIFTED)
    fixed = np.where(is_shifted[:, None] & np.isfinite(least), least, 0.0)
    columns = {
        "from": ("bus0", links.text("bus0")),
        "to": ("bus1", links.text("bus1")),
        "limit": ("p_max_pu", most - fixed),
        "reverse_limit": ("p_min_pu", fixed - least),
        "loss_fraction": ("efficiency", 1.0 - efficiency),
        "linear_cost": ("marginal_cost", cost),
        "tags": carrier_tags(links),
    }

    def end(suffix: str, bus: str, injected: Floats, price: Floats) -> Part:
        columns = {
            "bus": (bus, links.text(bus)),
            **dict.fromkeys(("p_min", "p_max"), ("p_min_pu", injected)),
            "linear_cost": ("marginal_cost", price),
        }
        return Part(links, is_shifted, columns, suffix)

    ends = [end("-from", "bus0", 0.0 - fixed, 0.0 - cost), end("-to", "bus1", efficiency * fixed, 0.0 * cost)]
    return Part(links, links.every, columns), ends


def _refuse_the_unmodelled(links: Components, least: Floats, most: Floats) -> None:
    for attribute in filter(_FURTHER_BUS.fullmatch, links.listing.static):
        has_bus = np.array([bool(bus) for bus in links.text(attribute)], dtype=bool)
        links.refuse(has_bus, attribute, "a link between more than two buses")
    efficiency = links.series("efficiency")
    mend = "Give an efficiency above 0 and up to 1"
    links.refuse((efficiency <= 0) | (efficiency > 1), "efficiency", "a link that gains, or loses all,", mend)
    links.refuse(links.flag("committable"), "committable", "the commitment of a link")
    links.refuse(links.number("delay") != 0, "delay", "a delay")
    links.refuse(links.series("marginal_cost") < 0, "marginal_cost", "a negative cost of a link")
    links.refuse(
        links.series("marginal_cost_quadratic") != 0, "marginal_cost_quadratic", "a quadratic cost of a link"
    )
    before = links.number("p_init")
    span = np.fmax(most.max(axis=1), before) - np.fmin(least.min(axis=1), before)
    for direction, at_switch in (("up", "start_up"), ("down", "shut_down")):
        binds = ramp(links, direction, at_switch)[0] < span[:, None]
        links.refuse(binds, f"ramp_limit_{direction}", "a ramp limit of a link")
