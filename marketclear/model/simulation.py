"""What the result of a simulation is known by, and how a real-time case must fit the case that it settles."""

from dataclasses import replace

from marketclear.model.clock import spell_time
from marketclear.model.errors import OptionError
from marketclear.model.periods import MarketCase, network_of, part_of, start_of, with_network
from marketclear.model.result import Summary
from marketclear.model.rights import Rights

PREFIX = "real_time_"  # of that market's tables
DAILY = "daily_"  # of a table that lists by day what the table without it sums
CHECKPOINT = ".simulation.json"  # in its folder, for --resume
INCOMPLETE = "incomplete"  # the status until the last window is written


def is_simulation(summary: Summary) -> bool:
    return "step_hours" in summary


def is_rolled(summary: Summary) -> bool:
    """Whether it is a simulation that is not just one market: it has several windows, or more to come."""
    return is_simulation(summary) and (summary["windows"] != 1 or summary["status"] == INCOMPLETE)


def amounts_in(summary: Summary) -> dict[str, float]:
    """What can be added up of the summary of a day."""
    return {key: value for key, value in summary.items() if isinstance(value, float) and key != "slice_hours"}


def aligned(forecast: MarketCase, actual: MarketCase) -> tuple[MarketCase, int]:
    """The real-time case over the same hours, and how many of its periods make a day-ahead one."""
    if actual.kind != forecast.kind:
        raise OptionError(
            f"the real-time case is of kind {actual.kind}, and the case of kind {forecast.kind}"
        )
    ratio = forecast.period_minutes / actual.period_minutes
    if round(ratio) < 1 or abs(ratio - round(ratio)) > 1e-9:
        raise OptionError(
            f"the real-time periods of {actual.period_minutes:g} minutes do not divide "
            f"the day-ahead periods of {forecast.period_minutes:g} minutes"
        )
    _require_same_buses(forecast, actual)
    if forecast.start and actual.start and forecast.start != (begins := start_of(actual, 0)):
        assert begins is not None
        raise OptionError(
            f"the real-time case begins at {spell_time(begins)}, and the case at "
            f"{spell_time(forecast.start)}. Give both the same start, or take a slice of both"
        )
    periods = forecast.periods * round(ratio)
    if actual.periods < periods:
        raise OptionError(
            f"the real-time case has {actual.periods * actual.period_hours:g} hours, "
            f"and the case {forecast.periods * forecast.period_hours:g}"
        )
    if actual.start is None and forecast.start is not None:
        changes = tuple(((first - 1) * round(ratio) + 1, shift) for first, shift in forecast.clock_changes)
        actual = replace(actual, start=forecast.start, clock_changes=changes)
    if network := network_of(actual):  # rights are settled at the day-ahead prices
        actual = with_network(actual, replace(network, rights=Rights.none()))
    if actual.periods > periods:  # as when its period_minutes were forgotten
        unused = f"only {periods} of the {actual.periods} periods of {actual.period_minutes:g} minutes"
        actual = replace(part_of(actual, 0, periods), warnings=(*actual.warnings, f"{unused} are used"))
    return actual, round(ratio)


def _require_same_buses(forecast: MarketCase, actual: MarketCase) -> None:
    planned, real = (
        network.buses if (network := network_of(case)) and network.has_buses else ()
        for case in (forecast, actual)
    )
    if strangers := sorted(set(planned) ^ set(real)):
        which = "the case" if strangers[0] in planned else "the real-time case"
        raise OptionError(f"only {which} has the bus {strangers[0]}. Both need the same buses")
