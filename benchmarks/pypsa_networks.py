"""Invented PyPSA networks from a seed, with every attribute that the reader keeps."""

import numpy as np
import pandas as pd
import pypsa


def seeded_network(seed: int, committable: bool, storage: bool) -> pypsa.Network:
    """A meshed AC grid with two transformers, and an island that links reach."""
    rng, network = np.random.default_rng(seed), pypsa.Network(name=f"invented {seed}")
    periods, minutes = int(rng.integers(3, 9)), int(rng.choice([5, 30, 60, 60, 180]))
    network.set_snapshots(pd.date_range("2026-03-01", periods=periods, freq=f"{minutes}min"))
    network.snapshot_weightings = pd.Series(minutes / 60, network.snapshots)
    _add_grid(network, rng)
    buses = list(network.buses.index)

    def series(low: float, high: float) -> pd.Series:
        return pd.Series(rng.uniform(low, high, periods), network.snapshots)

    for bus in buses:
        network.add("Load", bus, bus=bus, p_set=series(10, 70))
        network.add("Generator", bus, bus=bus, p_nom=400, marginal_cost=rng.uniform(150, 300))
        dump = {"sign": -1, "marginal_cost": rng.uniform(5, 30)}
        network.add("Generator", f"dump {bus}", bus=bus, p_nom=400, **dump)
    for count in range(2):
        wind = {"p_nom": 130, "p_max_pu": series(0, 1), "marginal_cost": rng.uniform(-3, 3)}
        network.add("Generator", f"wind {count}", bus=rng.choice(buses), carrier="wind", **wind)
    for count in range(3):
        options = {
            "p_min_pu": 0.1,
            "ramp_limit_up": rng.uniform(0.1, 0.4),
            "ramp_limit_down": rng.uniform(0.1, 0.4),
            "p_init": 30.0,
            "e_sum_max": 40 * periods * minutes / 60,
        }
        plant = {"p_nom": 80, "marginal_cost": series(20, 60), **_some(rng, options)}
        network.add("Generator", f"plant {count}", bus=rng.choice(buses), **plant)
    fixed = series(5, 20).where(rng.random(periods) < 0.5)
    network.add("Generator", "set", bus=buses[0], p_nom=25, marginal_cost=45, p_set=fixed)
    for count in range(3):
        options = {
            "efficiency": rng.uniform(0.8, 1),
            "marginal_cost": rng.uniform(0, 4),
            "p_min_pu": rng.choice([-1, -0.5, 0.1]),
            "p_max_pu": series(0.5, 1),
        }
        ends = dict(zip(("bus0", "bus1"), rng.permutation([buses[count], "island"]), strict=True))
        network.add("Link", f"link {count}", p_nom=rng.uniform(10, 50), **ends, **_some(rng, options))
    for count in range(4 * committable):
        network.add("Generator", f"unit {count}", bus=rng.choice(buses), **_unit(rng, series))
    for count in range(2 * storage):
        network.add("StorageUnit", f"battery {count}", bus=rng.choice(buses), **_storage_unit(rng, series))
        network.add("Store", f"tank {count}", bus=rng.choice(buses), **_store(rng, series))
    return network


def _some(rng, options):
    return {key: value for key, value in options.items() if rng.random() < 0.5}


def _add_grid(network, rng):
    network.add("Bus", ["1", "2", "3"], v_nom=380)
    network.add("Bus", ["4", "5"], v_nom=110)
    network.add("Bus", "island", carrier="DC")
    for name, ends in enumerate(("12", "23", "13", "45")):
        typed = {"type": "Al/St 240/40 4-bundle 380.0", "length": rng.uniform(20, 90), "num_parallel": 2}
        line = typed if rng.random() < 0.5 else {"x": rng.uniform(5, 30), "r": 1.0}
        line |= _some(rng, {"s_max_pu": 0.7, "v_ang_max": rng.uniform(0.2, 2)})
        network.add("Line", str(name), bus0=ends[0], bus1=ends[1], s_nom=rng.uniform(30, 90), **line)
    plain = _some(rng, {"tap_ratio": 1.05, "phase_shift": rng.uniform(-1, 1), "v_ang_max": 3.0})
    network.add("Transformer", "1", bus0="1", bus1="4", x=0.1, s_nom=70, **plain)
    network.add("Transformer", "T", bus0="3", bus1="5", type="160 MVA 380/110 kV", tap_position=3)


def _unit(rng, series):
    nominal, least = rng.uniform(40, 120), rng.uniform(0.2, 0.6)
    options = {
        "start_up_cost": rng.uniform(0, 600),
        "shut_down_cost": rng.uniform(0, 200),
        "stand_by_cost": series(0, 300),
        "marginal_cost": series(15, 70),
        "p_max_pu": series(0.8, 1),
        "p_min_pu": series(least, least + 0.15),
        "min_up_time": int(rng.integers(1, 5)),
        "min_down_time": int(rng.integers(1, 5)),
        "up_time_before": int(rng.integers(0, 3)),
        "down_time_before": int(rng.integers(0, 3)),
    }
    unit = {"p_nom": nominal, "p_min_pu": least, "marginal_cost": rng.uniform(15, 70), **_some(rng, options)}
    if rng.random() < 0.5:
        up, down = rng.uniform(0.1, 0.9, 2)
        unit |= {
            "ramp_limit_up": up,
            "ramp_limit_down": down,
            "ramp_limit_start_up": least + up * rng.uniform(-0.1, 1),
            "ramp_limit_shut_down": least + down * rng.uniform(-0.1, 1),
            "p_init": nominal * rng.uniform(least, 1),
        }
    elif rng.random() < 0.3:
        unit["sign"], unit["marginal_cost"] = -1, -rng.uniform(40, 200)
    elif rng.random() < 0.5:  # below p_min_pu it must be off
        unit |= {"p_max_pu": series(0, 1), "min_up_time": 0}
    if "sign" not in unit and "p_init" not in unit and "min_up_time" not in unit:
        unit["e_sum_max"] = nominal * least * 2.3
    return unit | {"committable": True}


def _storage_unit(rng, series):
    options = {
        "efficiency_store": 0.9,
        "efficiency_dispatch": 0.85,
        "standing_loss": 0.02,
        "state_of_charge_initial": rng.uniform(0, 15),
        "cyclic_state_of_charge": True,
        "inflow": series(0, 12),
        "marginal_cost": rng.uniform(0, 5),
        "p_min_pu": -0.6,
        "p_max_pu": series(0.4, 1),
        "state_of_charge_set": series(0, 0.5).where(lambda level: level.index == level.index[-1]),
    }
    return {"p_nom": rng.uniform(20, 40), "max_hours": rng.uniform(1, 4), **_some(rng, options)}


def _store(rng, series):
    options = {
        "e_initial": rng.uniform(0, 10),
        "e_cyclic": True,
        "standing_loss": 0.03,
        "e_min_pu": series(-0.1, 0.2),
        "e_max_pu": series(0.6, 1),
        "marginal_cost": series(0, 3),
    }
    return {"e_nom": rng.uniform(20, 40), **_some(rng, options)}
