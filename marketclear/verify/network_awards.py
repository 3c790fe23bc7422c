"""Whether the prices of reserve products suit the awards of a convex market."""

import numpy as np

from marketclear.model.arrays import Flags, Floats
from marketclear.verify.figure import Figure
from marketclear.verify.network_suppliers import SupplierSchedule, forbid_gain, step_within
from marketclear.verify.reserves import Products
from marketclear.verify.stores import Backing, Stored


def check_purchase(products: Products) -> None:
    """The buyer pays nothing for a surplus, and falls short just where the price reaches its limit."""
    reserves, price = products.reserves, products.shadow_price
    is_soft = np.isfinite(reserves.shortfall_price)
    margin = (price - np.where(is_soft, reserves.shortfall_price, 0.0)) * is_soft
    for move, gain, room in (
        ("buying less by", price, products.awarded - reserves.requirement),
        ("falling short by a further", margin, Figure.of(1.0 * is_soft)),
        ("lowering the shortfall by", -margin, products.shortfall),
    ):
        step = step_within(room)
        forbid_gain(products.table, gain * step, move, step, price)


def check_best_awards(products: Products, schedule: SupplierSchedule, price: Figure, is_part: bool) -> None:
    """Tries to raise and to lower each award of a supplier, alone and against its power."""
    suppliers, held, rows = schedule.suppliers, schedule.held, slice(len(schedule.suppliers.name))
    headroom = suppliers.p_max - schedule.power - schedule.reserve - held.up
    footroom = schedule.power - held.down - suppliers.p_min
    (may_rise, may_fall), reserves = schedule.rooms_in_time(is_part), products.reserves
    reaches = list(products.reaches(rows, (suppliers.ramp_up[:, None], suppliers.ramp_down[:, None])))
    for product, is_up in enumerate(reserves.is_up.tolist()):
        award, margin, left, paid = _offers_of(products, product, rows)
        rooms = [left, *(reach - own for timed, own, reach in reaches if reserves.meets[timed, product])]
        if reserves.shares_ramp[product]:
            rooms.append(schedule.ramp_rooms[1 - is_up])
        own, other = (headroom, footroom) if is_up else (footroom, headroom)
        toward, away, way = (may_rise, may_fall, 1) if is_up else (may_fall, may_rise, -1)
        name = reserves.name[product].replace("{", "{{").replace("}", "}}")
        for move, sign, power_sign, limits in (
            (f"raising its {name} by", 1, 0, (*rooms, own)),
            (f"lowering its {name} by", -1, 0, (award,)),
            (f"moving its power to make room for {name} by", 1, -way, (*rooms, *away, other)),
            (f"moving its power into the room of {name} by", -1, way, (award, *toward)),
        ):
            step = step_within(*limits)
            cost = schedule.hourly_cost_at(schedule.power + power_sign * step) - schedule.hourly_cost
            gain = margin * (sign * step) + (price * (power_sign * step) - cost) * abs(power_sign)
            forbid_gain(schedule.audit, gain, move, step, paid)


def check_store_awards(products: Products, stored: Stored, backing: Backing, rows: slice) -> None:
    """Tries to raise and to lower each award of a store."""
    case, stores, reserves = products.case, products.case.stores, products.reserves
    up = stores.discharge_max - stored.power - backing.up, stored.level - backing.drawn - stores.energy_min
    down = stores.charge_max + stored.power - backing.down, stores.energy_max - stored.level - backing.filled
    audit = products.schedule.part(rows)
    for product, hours in enumerate(reserves.sustained_for(case.period_hours).tolist()):
        award, margin, left, paid = _offers_of(products, product, rows)
        (power, level), efficiency = (
            (up, stores.discharge_efficiency)
            if reserves.is_up[product]
            else (down, 1 / stores.charge_efficiency)
        )
        backed = [level * (efficiency[:, None] / hours)] if hours else []
        name = reserves.name[product].replace("{", "{{").replace("}", "}}")
        for verb, sign, limits in (("raising", 1, (left, power, *backed)), ("lowering", -1, (award,))):
            step = step_within(*limits)
            forbid_gain(audit, margin * (sign * step), f"{verb} its {name} by", step, paid)


def _offers_of(products: Products, product: int, rows: slice) -> tuple[Figure, Figure, Figure, Figure]:
    """By [holder, period]: the award, its margin, and the room below its offer's max. Then the price."""
    own = products.product == product
    award, paid = products.total(own)[rows], products.table.figure("price")[product]
    offer_price, most = (
        _by_holder(products, own, each)[rows] for each in (products.offer_price, products.most)
    )
    return award, paid - offer_price, most - award, paid


def _by_holder(products: Products, own: Flags, series: Floats) -> Floats:
    spread = np.zeros(products.schedule.shape)
    spread[products.holder[own]] = series[own]
    return spread
