"""Seeded invented cases of every shape, for the model, the proof and the ranges."""

from marketclear.api.network import clear_network
from marketclear.api.uc import clear_uc
from marketclear.model.errors import InfeasibleError
from tests.network.markets import make_case, random_secure_market
from tests.reserves.inventing import random_market as market_with_products
from tests.stores.inventing import random_market
from tests.uc.network_cases import random_keys, uc_case, with_a_loop_of_ties
from tests.uc.random_cases import random_case

RELIEF = {"shed_price": 150, "surplus_price": 60}
LINEAR = {
    "one bus": lambda seed: random_case(seed, periods=6),
    "rarer keys": lambda seed: random_case(seed, periods=5, rarer_keys=True),
    "grid": lambda seed: uc_case(**random_keys(seed, rarer_keys=True) | RELIEF),
    "hard grid": lambda seed: uc_case(**random_keys(seed)),
    "ties": lambda seed: uc_case(**with_a_loop_of_ties(random_keys(seed)) | RELIEF),
    "stores": lambda seed: uc_case(**random_market(seed) | RELIEF),
    "network": lambda seed: make_case(**random_secure_market(seed)),
    "network stores": lambda seed: make_case(**random_market(seed, units=0) | RELIEF),
    "products": lambda seed: uc_case(**market_with_products(seed)),
    "network products": lambda seed: make_case(**market_with_products(seed, units=0)),
}
QUADRATIC = {
    "quadratic": lambda seed: random_case(seed, quadratic=True, rarer_keys=seed % 2 == 1),
    "quadratic grid": lambda seed: uc_case(**random_keys(seed, quadratic=True) | RELIEF),
    "quadratic network": lambda seed: make_case(**random_secure_market(seed, curved=True)),
}
SHAPES = LINEAR | QUADRATIC


def cleared(case, exactly=False, **options):
    """None if it is infeasible."""
    try:
        if case.kind == "network":
            return clear_network(case, **{key: options[key] for key in options if key != "prices_only"})
        return clear_uc(case, threads=1, **options, **{"gap": 0.0, "prove": True} if exactly else {})
    except InfeasibleError:
        return None
