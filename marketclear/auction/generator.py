"""Invented auctions with clusters of identical coal, gas and nuclear bids, as in thesis section 3.4."""

from typing import NamedTuple

import numpy as np

from marketclear.model.auction import AuctionCase, Bids, numbered_names
from marketclear.model.errors import OptionError


class _Fuel(NamedTuple):
    """The ranges from which the terms of a cluster are drawn."""

    startup_cost: tuple[float, float]
    linear_cost: tuple[float, float]
    p_max: tuple[float, float]


_FUELS = {
    "coal": _Fuel((600, 1200), (15, 35), (150, 300)),
    "gas": _Fuel((20, 150), (35, 70), (20, 80)),
    "nuclear": _Fuel((200, 500), (25, 45), (80, 160)),
}


def generate_auction(
    bids: int,
    *,
    clusters: int | None = None,
    seed: int = 0,
    load_factor: float = 0.7,
    quadratic: bool = False,
) -> AuctionCase:
    """A one-period case whose demand is `load_factor` of the capacity. Clusters hold five bids by default."""
    clusters = -(-bids // 5) if clusters is None else clusters
    if not 1 <= clusters <= bids:
        raise OptionError(f"need 1 <= clusters <= bids, not {clusters} clusters of {bids} bids")
    if not 0 <= load_factor <= 1:
        raise OptionError(f"load_factor must be from 0 to 1, not {load_factor}")
    random = np.random.default_rng(seed)
    fuel = np.arange(clusters) % len(_FUELS)
    ranges = np.array(list(_FUELS.values()), dtype=float)[fuel]
    startup_cost, linear_cost, p_max = random.uniform(ranges[..., 0], ranges[..., 1]).T
    curvature = random.uniform(0.1, 0.3, clusters) * linear_cost / p_max
    cluster = np.arange(bids) * clusters // bids
    prefixes = np.array([f"{name}-" for name in _FUELS], dtype=object)[fuel[cluster]]
    offered = Bids(
        name=tuple(map(str.__add__, prefixes, numbered_names("", bids))),
        p_max=p_max.round()[cluster],
        p_min=np.zeros(bids),
        must_run=np.zeros(bids, dtype=bool),
        startup_cost=startup_cost.round()[cluster],
        linear_cost=linear_cost.round(2)[cluster],
        quadratic_cost=curvature.round(4)[cluster] * quadratic,
        priority=np.zeros(bids),
    )
    return AuctionCase(
        name=f"generated-{bids}-{seed}",
        description=f"Invented: {bids} bids in {clusters} clusters, from seed {seed}.",
        demand=np.array([round(load_factor * offered.p_max.sum(), 1)]),
        bids=offered,
    )
