"""Renewables, suppliers, consumers, contracts, stores and links. Each function writes one record."""

import numpy as np
from scipy.sparse import eye_array

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.uc import Renewable
from marketclear.verify.formulation.algebra import Index, Linear, Model
from marketclear.verify.formulation.awards import Awards
from marketclear.verify.formulation.party import Frame, Offer, Place, pay_for_curves, pay_for_square


def write_renewable(source: Renewable, model: Model, index: Index, frame: Frame) -> Offer:
    power = model.decide("power", index, source.p_min, source.p_max)
    model.pay(frame.hours * source.linear_cost * power)
    return Offer({Place("power", source.bus): power})


def write_supplier(case: NetworkCase, row: int, model: Model, index: Index, frame: Frame) -> Offer:
    suppliers, hours, on = case.suppliers, frame.hours, Linear.of(1.0, frame.periods)
    limits, initial = (suppliers.p_min[row], suppliers.p_max[row]), suppliers.initial_power[row]
    power = model.decide("power", index, *limits)
    reserve = model.decide(
        "reserve", index, 0.0, np.where(frame.reserve > 0.0, suppliers.reserve_max[row], 0.0)
    )
    awards, shares_ramp = Awards(model, index, frame), frame.reserves.shares_ramp
    holds = bool(awards.held)
    model.require(
        "p_max", index, power + reserve + awards.up(), upper=limits[1], where=holds | (frame.reserve > 0.0)
    )
    model.require("p_min", index, power - awards.down(), limits[0], where=holds)
    awards.keep_response_times(suppliers.ramp_up[row], suppliers.ramp_down[row])
    rise = power - power.lagged(1, np.nan_to_num(initial))
    is_ramped = (np.arange(frame.periods) > 0) | ~np.isnan(initial)
    for label, change, ramp in (
        ("ramp_up", awards.up(shares_ramp) + rise, suppliers.ramp_up[row]),
        ("ramp_down", awards.down(shares_ramp) - rise, suppliers.ramp_down[row]),
    ):
        model.require(label, index, change, upper=hours * ramp, where=is_ramped)
    energy = hours * power.total()
    model.require("energy_limit", index._replace(periods=None), energy, upper=suppliers.energy_limit[row])
    offered = suppliers.linear_cost[row] * power + suppliers.reserve_cost[row] * reserve
    model.pay(hours * (offered + suppliers.no_load_cost[row]))
    if curve := suppliers.cost_curve[row]:
        pay_for_curves(model, index, (curve,), (power, on), hours)
    ends = frame.switched(limits[0]), frame.switched(limits[1])
    pay_for_square(model, index, hours * suppliers.quadratic_cost[row], (power, on), ends)
    return Offer({Place("power", suppliers.bus[row]): power, Place("reserve"): reserve} | awards.delivers())


def write_consumer(case: NetworkCase, row: int, model: Model, index: Index, frame: Frame) -> Offer:
    """Its fixed demand is among the `fixed_injections`."""
    consumers = case.consumers
    demand = consumers.demand[row].clip(0.0)
    dispatchable = consumers.dispatchable_fraction[row] * demand
    power = -model.decide("bought", index, 0.0, dispatchable)
    model.pay(frame.hours * consumers.price[row] * power)
    if case.shed_price is not None:
        shed = model.decide("shed", index, 0.0, demand - dispatchable)
        model.pay(frame.hours * case.shed_price * shed)
        power += shed
    return Offer({Place("power", consumers.bus[row]): power})


def write_contract(case: NetworkCase, row: int, model: Model, index: Index, frame: Frame) -> Offer:
    """Its schedule is among the `fixed_injections`."""
    contracts = case.contracts
    more = model.decide("increment", index, 0.0, contracts.increment_fraction[row] * contracts.schedule[row])
    less = model.decide("decrement", index, 0.0, contracts.decrement_fraction[row] * contracts.schedule[row])
    model.pay(frame.hours * (contracts.increment_price[row] * more - contracts.decrement_price[row] * less))
    return Offer({Place("power", contracts.seller_bus[row]): more - less})


def write_store(case: NetworkCase, row: int, model: Model, index: Index, frame: Frame) -> Offer:
    stores, hours = case.stores, frame.hours
    fills, draws = stores.charge_efficiency[row], stores.discharge_efficiency[row]
    charge = model.decide("charge", index, 0.0, stores.charge_max[row])
    discharge = model.decide("discharge", index, 0.0, stores.discharge_max[row])
    level = model.decide("level", index, stores.least_level[row], stores.most_level[row])
    spilt = model.decide("spilt_inflow", index, 0.0, stores.inflow[row])
    before = level.lagged(1, stores.initial_energy[row])
    if stores.cyclic[row]:
        before = level.lagged() + level.mapped(eye_array(frame.periods, k=frame.periods - 1))
    added = hours * (fills * charge - discharge * (1.0 / draws) + stores.inflow[row] - spilt)
    model.require("storage", index, level - stores.retention(hours)[row] * before - added, 0.0, 0.0)
    model.pay(hours * (stores.charge_cost[row] * charge + stores.discharge_cost[row] * discharge))
    gains_by_both = fills * draws < 1.0 or (stores.charge_cost[row] + stores.discharge_cost[row] < 0.0).any()
    if frame.has_modes and gains_by_both and not stores.simultaneous[row]:
        ways = (discharge, stores.discharge_max[row]), (charge, stores.charge_max[row])
        _one_way(model, index, frame, "discharges", *ways)
    power, awards = discharge - charge, Awards(model, index, frame)
    if awards.held:
        sustained = frame.reserves.sustained_for(hours)
        model.require("room_up", index, power + awards.up(), upper=stores.discharge_max[row])
        model.require("room_down", index, awards.down() - power, upper=stores.charge_max[row])
        model.require("backing_up", index, level - awards.up(sustained / draws), stores.energy_min[row])
        model.require(
            "backing_down", index, level + awards.down(sustained * fills), upper=stores.energy_max[row]
        )
    return Offer({Place("power", stores.bus[row]): power} | awards.delivers())


def write_link(case: NetworkCase, row: int, model: Model, index: Index, frame: Frame) -> Offer:
    links = case.links
    forward = model.decide("forward", index, 0.0, links.limit[row])
    back = model.decide("reverse", index, 0.0, links.reverse_limit[row])
    model.pay(frame.hours * links.linear_cost[row] * (forward + back))
    arrives = 1.0 - links.loss_fraction[row]
    if frame.has_modes and (arrives < 1.0 or (links.linear_cost[row] < 0.0).any()):
        _one_way(
            model,
            index,
            frame,
            "sends_forward",
            (forward, links.limit[row]),
            (back, links.reverse_limit[row]),
        )
    near, far = Place("power", links.from_bus[row]), Place("power", links.to_bus[row])
    return Offer({near: arrives * back - forward, far: arrives * forward - back})


def write_surplus(case: NetworkCase, bus: int, model: Model, index: Index, frame: Frame) -> Offer:
    assert case.surplus_price is not None
    spilt = model.decide("surplus", index)
    model.pay(frame.hours * case.surplus_price * spilt)
    return Offer({Place("power", bus): -spilt})


def _one_way(
    model: Model,
    index: Index,
    frame: Frame,
    label: str,
    first: tuple[Linear, Floats],
    second: tuple[Linear, Floats],
) -> None:
    """Each way is its MW and their limit."""
    mode = model.decide(label, index, 0.0, 1.0, integer=True)
    for name, (amount, limit), is_open in (("if", first, mode), ("unless", second, -mode + 1.0)):
        model.require(f"{name}_{label}", index, frame.switched(limit) * is_open - amount, 0.0)
