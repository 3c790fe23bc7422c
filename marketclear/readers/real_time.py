"""The real-time case of a simulation."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from marketclear.model.errors import OptionError
from marketclear.model.periods import MarketCase
from marketclear.readers.load import load_case
from marketclear.readers.rts_gmlc.recognition import real_time_case


def load_real_time(path: Path, forecast: MarketCase) -> Any:
    """Over the hours of the forecast, if that is a slice or the two have different starts."""
    hours = forecast.periods * forecast.period_hours
    path = real_time_case(path)
    if forecast.start is not None and forecast.slice_of:
        with suppress(OptionError):  # a long case is then read only once
            return load_case(path, forecast.kind, first=forecast.start, hours=hours)
    whole = load_case(path, forecast.kind)
    if forecast.start is not None and whole.start is not None:
        first: Any = None if forecast.start == whole.start and not forecast.slice_of else forecast.start
    else:
        ratio = max(round(forecast.period_minutes / whole.period_minutes), 1)
        first = forecast.slice_of and (forecast.slice_of[0] - 1) * ratio + 1
    if first is None:
        return whole
    del whole
    try:
        return load_case(path, forecast.kind, first=first, hours=hours)
    except OptionError as error:
        raise OptionError(f"the real-time case does not cover the hours of the case: {error}") from None
