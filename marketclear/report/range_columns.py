"""What `--ranges` adds to a result: two columns beside the energy price, and a count."""

from dataclasses import replace

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.result import Result


def with_ranges(result: Result, ends: Floats, failure: str) -> Result:
    """`ends` are [2, bus, period], and NaN where the `failure` has left them unknown."""
    low, high = (end.T.ravel() for end in ends)
    columns = list(result.details["prices"].items())
    place = [name for name, _ in columns].index("energy_price") + 1
    columns[place:place] = ("price_low", low), ("price_high", high)
    is_blank = bool(np.isnan(low).any())
    count = np.nan if is_blank else int((high > low).sum())
    return replace(
        result,
        summary=result.summary | {"open_prices": count},
        details=result.details | {"prices": dict(columns)},
        warnings=result.warnings + (f"ranges of prices are left blank: {failure}",) * is_blank,
    )
