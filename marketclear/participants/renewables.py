"""Renewables: always available between two series, and holding no reserve."""

from collections.abc import Sequence

import numpy as np

from marketclear.model.uc import Renewable
from marketclear.participants.offers import Offers, offers_of
from marketclear.participants.setting import Setting


def renewable_offers(sources: Sequence[Renewable], first_party: int, setting: Setting) -> Offers:
    order = sorted(range(len(sources)), key=lambda row: sources[row].name)
    listed, shape = [sources[row] for row in order], (len(sources), setting.periods)
    lower = np.array([source.p_min for source in listed], dtype=float).reshape(shape)
    upper = np.array([source.p_max for source in listed], dtype=float).reshape(shape)
    return offers_of(
        first_party + np.array(order, dtype=np.int64),
        np.array([source.bus for source in listed], dtype=np.int64),
        lower * setting.megawatt,
        np.minimum(upper, lower + setting.unlimited) * setting.megawatt,
        setting.per_period(np.array([source.linear_cost for source in listed], dtype=float))[:, None],
        periods=setting.periods,
        sells=True,
    )
