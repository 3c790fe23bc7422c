"""Egret's reserves as products. Its requirements are increments over those of the better services."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from marketclear.readers.egret.elements import Element, Model
from marketclear.readers.egret.offers import Offer, read_offers, refuse_what_offers_cannot_say
from marketclear.readers.entries import Record


class Service(NamedTuple):
    key: str  # of its requirement
    minutes: float | None
    penalty_key: str
    penalty_share: float  # of the cost of a mismatch, by default
    twin: str = ""  # whose requirement brings this service about too


SERVICES = {
    "regulation_up": Service(
        "regulation_up_requirement", 5, "regulation_penalty_price", 0.25, "regulation_down_requirement"
    ),
    "spinning": Service("spinning_reserve_requirement", 10, "spinning_reserve_penalty_price", 0.2),
    "non_spinning": Service(
        "non_spinning_reserve_requirement", None, "non_spinning_reserve_penalty_price", 0.15
    ),
    "supplemental": Service(
        "supplemental_reserve_requirement", 30, "supplemental_reserve_penalty_price", 0.125
    ),
    "regulation_down": Service("regulation_down_requirement", 5, "regulation_penalty_price", 0.25),
    "flexible_ramp_up": Service("flexible_ramp_up_requirement", 20, "flexible_ramp_penalty_price", 0.11),
    "flexible_ramp_down": Service("flexible_ramp_down_requirement", 20, "flexible_ramp_penalty_price", 0.11),
}
_NESTED = ("regulation_up", "spinning", "non_spinning", "supplemental")  # from the best down
_BASIC, _BASIC_KEY = "basic", "reserve_requirement"

Region = tuple[str, str] | None  # "area" or "zone" and its name, or the whole system
Naming = Callable[[str, Region], str]


def egret_name(service: str, region: Region) -> str:
    return "-".join((service, *(region or ())))


@dataclass
class _Product:
    source: Element
    values: dict[str, Any]
    parents: list["_Product"]
    is_held: bool = False

    @property
    def lineage(self) -> list["_Product"]:
        return [self, *(product for parent in self.parents for product in parent.lineage)]

    @property
    def is_required(self) -> bool:
        return bool(np.any(self.values["requirement"]))


class _Products:
    """One for each service and region that asks for it. The system's also bounds what a unit holds in all."""

    def __init__(self, model: Model, naming: Naming) -> None:
        self._model, self._naming = model, naming
        regions: dict[Region, Element] = {
            (kind, element.name): element for kind in ("area", "zone") for element in model.elements[kind]
        }
        self.services = [
            service
            for service in SERVICES
            if any(_asks(element, service) for element in (model.system, *regions.values()))
        ]
        self.by_key: dict[tuple[str, Region], _Product] = {}
        self.helpers: dict[str, _Product] = {}
        self._add_region(None, model.system, self.services)
        for region, element in regions.items():
            self._add_region(region, element, [each for each in self.services if _asks(element, each)])

    def _add_region(self, region: Region, element: Element, services: list[str]) -> None:
        better = np.zeros(1)
        for service in services:
            key, minutes, penalty_key, share, _ = SERVICES[service]
            own = required = element.array(key, 0.0)
            if (own < 0).any():
                element.fault(key, "is negative", "Give at least 0")
            if service in _NESTED:
                if ((own > 0) & (better > 0)).any():
                    element.note(
                        "a shortfall of nested reserves is charged for each that it leaves short, and in "
                        "Egret only for the best. A result without shortfalls is the same"
                    )
                better = better + own
                required = np.where(own > 0, better, 0.0)  # with no increment, it would repeat the row above
            values = {
                "name": self._naming(service, region),
                "requirement": required,
                "direction": "down" if service.endswith("down") else None,
                "shortfall_price": self._model.penalty(penalty_key, share),
                "response_minutes": minutes,
            }
            parents = [self.by_key[service, None]] if region else []
            self.by_key[service, region] = _Product(element, values, parents)
        for service, lesser in pairwise(each for each in services if each in _NESTED):
            self.by_key[service, region].parents.append(self.by_key[lesser, region])

    def regions(self, generator: Element, service: str) -> list[Region]:
        own = [(kind, str(generator.get(kind))) for kind in ("area", "zone")]
        return [region for region in own if (service, region) in self.by_key]

    def held_as(self, generator: Element, offer: Offer) -> _Product:
        """An award that counts in two regions, or is held off line, has a product of its own."""
        regions = self.regions(generator, offer.service) or [None]
        met = [self.by_key[offer.service, region] for region in regions]
        if len(met) == 1 and not offer.is_offline:
            return met[0]
        name = "+".join(product.values["name"] for product in met) + "-offline" * offer.is_offline
        values = {"name": name, "requirement": 0.0, "direction": met[0].values["direction"]}
        if offer.is_offline:
            values |= {"offline": True, "response_minutes": 0.0}  # no time to respond, so none while on
        return self.helpers.setdefault(name, _Product(met[0].source, values, met))


def _asks(element: Element, service: str) -> bool:
    return any(key in element.values for key in (SERVICES[service].key, SERVICES[service].twin) if key)


def read_reserves(
    model: Model, units: Sequence[Element], naming: Naming
) -> tuple[list[Record], list[Record]]:
    """The products that matter, and the offers for them."""
    products = _Products(model, naming)
    every = list(products.by_key.values())
    if model.system.get("reserve_ramping_constraints") and any(product.is_required for product in every):
        what = "the ramp room that reserves take in proportion to their speed"
        model.system.unsupported("reserve_ramping_constraints", what, "Set it to false")
    offers: list[Record] = []
    for generator in units:
        useful = []
        for offer in read_offers(generator, products.services):
            lineage = products.held_as(generator, offer).lineage
            if any(product.is_required for product in lineage):
                useful.append(offer)
                for product in lineage:
                    product.is_held = True
                values = {"reserve": lineage[0].values["name"], "price": offer.price, "max": offer.most}
                offers.append((generator, {"unit": generator.name, **values}))
        is_nested = {*products.regions(generator, "supplemental")} <= {
            *products.regions(generator, "non_spinning")
        }
        refuse_what_offers_cannot_say(generator, useful, products.services, is_nested)
    kept = [each for each in (*every, *products.helpers.values()) if each.is_held or each.is_required]
    names = {product.values["name"] for product in kept}
    records: list[Record] = []
    for product in kept:
        parents = [name for parent in product.parents if (name := parent.values["name"]) in names]
        records.append((product.source, product.values | {"counts_toward": parents or None}))
    return records, offers


def read_basic_reserve(
    model: Model, units: Sequence[Element], shunt: float
) -> tuple[list[Record], list[Record]]:
    """Egret sets all available power against fixed load, so whatever else takes power counts as reserve."""
    system = model.system
    required, price = system.array(_BASIC_KEY, 0.0), model.penalty("reserve_shortfall_cost", 0.1)
    if not required.any():
        return [], []
    if any(load.get("p_price") is not None for load in model.elements["load"]):
        what = "a reserve that loads with a p_price count toward, as in Egret they do,"
        system.unsupported(_BASIC_KEY, what, "Give a spinning_reserve_requirement instead")
    if shunt:
        system.note("what shunts take counts toward the reserve_requirement, as in Egret")
        required = np.where(required < 0, required, np.maximum(required - shunt, 0.0))
    product = {"name": _BASIC, "requirement": required, "shortfall_price": price, "shares_ramp": True}
    return [(system, product)], [(unit, {"unit": unit.name, "reserve": _BASIC}) for unit in units]
