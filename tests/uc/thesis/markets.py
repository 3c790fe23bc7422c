"""Cases that can be solved by hand. All but the bundled ones are invented."""

from marketclear import load_case
from tests.cli.running import CASES


def bundled(name):
    return load_case(CASES / f"{name}.yaml")


def market(demand, *units, **keys):
    named = [{"name": f"G{number}", **unit} for number, unit in enumerate(units, 1)]
    return load_case({"kind": "uc", "name": "invented", "demand": demand, "units": named, **keys})


def block(size, cost, **keys):
    return {"p_min": size, "p_max": size, "linear_cost": cost, **keys}
