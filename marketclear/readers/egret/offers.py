"""What a thermal generator may hold of each of Egret's reserves."""

from collections.abc import Collection, Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.readers.egret.elements import Element

_REGULATION_MINUTES = 5
_REGULATION = ("regulation_up", "regulation_down")
# Each of these capacities bounds the service together with the better ones. Its ramp does so in any case.
_JOINT_CAPACITIES = (
    ("spinning", "spinning_capacity", 10, ("regulation_up",)),
    ("supplemental", "supplemental_spinning_capacity", 30, ("regulation_up", "spinning")),
)
_OFF_LINE = "supplemental_non_spinning_capacity"
OFFER_ATTRIBUTES = (
    *("agc_capable", "ramp_agc", "p_min_agc", "p_max_agc", "agc_marginal_cost", "agc_fixed_cost"),
    *("fixed_regulation", "spinning_capacity", "spinning_cost", "fast_start", "non_spinning_capacity"),
    *("non_spinning_cost", "supplemental_start", "supplemental_spinning_capacity", "supplemental_cost"),
    _OFF_LINE,
)


class Offer(NamedTuple):
    service: str
    price: Floats | None = None
    most: Floats | None = None
    is_offline: bool = False


def read_offers(generator: Element, services: Collection[str]) -> list[Offer]:
    has_room = (generator.array("p_max") > generator.array("p_min")).any()
    offers = [*(_while_on(generator, services) if has_room else ()), *_while_off(generator, services)]
    return [
        offer for offer in offers if offer.service in services and (offer.most is None or offer.most.any())
    ]


def _while_on(generator: Element, services: Collection[str]) -> Iterator[Offer]:
    if any(service in services for service in _REGULATION) and generator.flag("agc_capable", False):
        band = generator.array("p_max_agc") - generator.array("p_min_agc")
        most = np.minimum(_REGULATION_MINUTES * generator.array("ramp_agc"), band / 2)
        most = np.where([state == 0 for state in generator.by_period("fixed_regulation")], 0.0, most)
        yield from (
            Offer(service, generator.array("agc_marginal_cost", 0.0), most) for service in _REGULATION
        )
    for service, key, _, _ in _JOINT_CAPACITIES:
        yield Offer(service, generator.array(f"{service}_cost", 0.0), generator.array(key, inf))
    yield Offer("flexible_ramp_up")
    yield Offer("flexible_ramp_down")


def _while_off(generator: Element, services: Collection[str]) -> Iterator[Offer]:
    """The supplemental capacity holds the non-spinning reserve too, which as the better gets it first."""
    quick = np.zeros(1)
    if "non_spinning" in services and generator.flag("fast_start", False):
        quick = generator.array("non_spinning_capacity", 0.0)
    if "supplemental" in services and generator.flag("supplemental_start", False):
        both = generator.array(_OFF_LINE, 0.0)
        quick = np.minimum(quick, both)
        yield Offer("supplemental", generator.array("supplemental_cost", 0.0), both - quick, True)
    yield Offer("non_spinning", generator.array("non_spinning_cost", 0.0), quick, True)


def refuse_what_offers_cannot_say(
    generator: Element, offers: Sequence[Offer], services: Collection[str], is_nested: bool
) -> None:
    """`is_nested`: whether its non-spinning reserve counts wherever its supplemental reserve does."""
    held = {offer.service for offer in offers if not offer.is_offline}
    low, high = generator.array("p_min"), generator.array("p_max")
    if held.intersection(_REGULATION):
        for key, limit in (("p_min_agc", low), ("p_max_agc", high)):
            if (generator.array(key) != limit).any():
                what = "a band for regulation that is narrower than the unit's limits"
                generator.unsupported(key, what, f"Give {key.removesuffix('_agc')}")
        if generator.array("agc_fixed_cost", 0.0).any():
            generator.unsupported("agc_fixed_cost", "a fixed cost of regulation", "Remove it")
    may_regulate = "regulation_up" in services and generator.get("agc_capable")
    if may_regulate and 1 in generator.by_period("fixed_regulation"):
        generator.unsupported("fixed_regulation", "regulation that is fixed on", "Give a fixed_commitment")
    for service, key, minutes, better in _JOINT_CAPACITIES:
        reach = np.minimum(high - low, generator.array("ramp_up_60min") * minutes / 60)
        if service in services and held.intersection(better) and (generator.array(key, inf) < reach).any():
            generator.unsupported(key, "a capacity that several reserves share", "Remove it")
    shares_capacity = "supplemental" in services and generator.get("supplemental_start")
    if shares_capacity and any(offer.service == "non_spinning" for offer in offers):
        is_dearer = generator.array("non_spinning_cost", 0.0) > generator.array("supplemental_cost", 0.0)
        if is_dearer.any() or not is_nested:
            what = "a choice between non-spinning and supplemental reserve in one capacity"
            generator.unsupported(_OFF_LINE, what, "Set fast_start or supplemental_start to false")
