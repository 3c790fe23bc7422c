"""Small invented cases, written to a folder."""

import yaml


def auction(demand=(50, 150)):
    bids = [{"name": "A", "p_max": 100, "linear_cost": 10}, {"name": "B", "p_max": 100, "linear_cost": 30}]
    return {"kind": "auction", "demand": list(demand), "bids": bids}


def uc(demand=(80, 150)):
    units = [
        {"name": "A", "p_max": 100, "linear_cost": 20, "must_run": True},
        {"name": "B", "p_min": 20, "p_max": 100, "linear_cost": 40, "startup_cost": 500},
    ]
    return {"kind": "uc", "demand": list(demand), "units": units}


def network(demand=(120,)):
    return {
        "kind": "network",
        "lines": [
            {"name": "L12", "from": 1, "to": 2, "reactance": 0.1},
            {"name": "L13", "from": 1, "to": 3, "reactance": 0.1},
            {"name": "L23", "from": 2, "to": 3, "reactance": 0.1, "limit": 20},
        ],
        "suppliers": [
            {"name": "A", "bus": 1, "p_max": 200, "linear_cost": 10},
            {"name": "B", "bus": 3, "p_max": 200, "linear_cost": 50},
        ],
        "consumers": [{"name": "town", "bus": 3, "demand": list(demand)}],
    }


MARKETS = {"auction": auction, "uc": uc, "network": network}
COSTS = {"auction": 3000, "uc": 6100, "network": 3600}


def saved(case, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(case), encoding="utf-8")
    return path
