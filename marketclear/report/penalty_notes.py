"""The warnings for load that is shed, power that is spilt, limits that are passed and reserve that lacks."""

from collections.abc import Iterator, Sequence

import numpy as np

from marketclear.model.arrays import Floats
from marketclear.model.network import NetworkCase
from marketclear.model.pool import NetworkSchedule
from marketclear.model.summation import stable_sum
from marketclear.model.wording import amount, first_few

_DUST = 5e-7  # MW; less than a table can show
_MOST_NAMED = 5


def penalty_warnings(case: NetworkCase, schedule: NetworkSchedule) -> Iterator[str]:
    elements = case.lines.name + case.interfaces.name
    overload = schedule.overload[: len(elements)] * np.isfinite(case.overload_prices)[:, None]
    shortfall = schedule.awards.shortfall if schedule.awards else np.zeros((0, case.periods))
    for megawatts, names, what in (
        (schedule.shed, case.consumers.name, "of load is shed at shed_price"),
        (schedule.spilt, [f"bus {bus}" for bus in case.buses], "is spilt at surplus_price"),
        (overload, elements, "passes a limit at overload_price"),
        (shortfall, case.reserves.name, "of reserve falls short at shortfall_price"),
    ):
        if (is_used := megawatts > _DUST).any():
            periods = [str(period + 1) for period in np.flatnonzero(is_used.any(axis=0))]
            when = f"period{'s' * (len(periods) > 1)} {first_few(periods, _MOST_NAMED)}"
            energy = amount(stable_sum(megawatts) * case.period_hours)
            yield f"{energy} MWh {what}, in {when}: {_largest_first(megawatts * is_used, names)}"


def _largest_first(megawatts: Floats, names: Sequence[str]) -> str:
    totals = megawatts.sum(axis=1)
    rows = sorted(np.flatnonzero(totals).tolist(), key=lambda row: (-round(totals[row], 6), names[row]))
    return first_few([names[row] for row in rows], _MOST_NAMED)
