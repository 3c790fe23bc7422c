"""The length of a period, which is the weight of a snapshot, and the time of the first."""

from datetime import datetime
from itertools import pairwise
from math import isclose

import numpy as np

from marketclear.readers.foreign import Notes
from marketclear.readers.pypsa.components import Components


def weight(snapshots: Components, of: str) -> float:
    """Hours. Before PyPSA 0.18 one column weighed everything."""
    attribute = "weightings" if "weightings" in snapshots.listing.static else of
    weights = snapshots.number(attribute)
    is_usable = (weights > 0) & np.isfinite(weights)
    snapshots.fault(~is_usable, attribute, "is not a number of hours above 0", "Give the snapshot's length")
    differs = is_usable & ~np.isclose(weights, weights[0], rtol=1e-9, atol=0)
    what = "a weight that differs from that of the first snapshot"
    snapshots.refuse(differs, attribute, what, "Resample the network to snapshots of one length")
    return float(weights[0]) if is_usable[0] else 1.0


def start_of(snapshots: Components, hours: float, notes: Notes) -> str | None:
    """None unless the snapshots are times that follow each other by their weight."""
    labels = snapshots.names
    try:
        times = [datetime.fromisoformat(label) for label in labels if not label.isdecimal()]
        steps = {(later - earlier).total_seconds() / 3600 for earlier, later in pairwise(times)}
    except (ValueError, TypeError):
        times = []
    if len(times) < len(labels):
        if labels != ["now"] and not all(map(str.isdecimal, labels)):
            notes.add("snapshots", "not times such as 2026-01-31 00:00, so the periods are numbered from 1")
        return None
    if all(isclose(step, hours, rel_tol=1e-6) for step in steps):
        return times[0].isoformat()
    text = f"not {hours:g} h apart, but each is cleared as {hours:g} h, its weight; the result has no times"
    notes.add("snapshots", text)
    return None
