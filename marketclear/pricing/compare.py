"""One clearing under many rules."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from marketclear.model.progress import Progress, ProgressCallback, ignore_progress
from marketclear.model.settlement import Outcome


class Comparison(NamedTuple):
    outcomes: dict[str, Outcome]  # of the rules that succeeded
    warnings: tuple[str, ...]  # one for each that did not


def compare_rules(
    rules: Iterable[str],
    outcome_under: Callable[[str], Outcome],
    progress: ProgressCallback = ignore_progress,
) -> Comparison:
    """Price under each rule in turn. A rule that fails is left out, with a warning."""
    outcomes, warnings = {}, []
    for step, rule in enumerate(rules):
        progress(Progress("comparing rules", step))
        try:
            outcomes[rule] = outcome_under(rule)
        except Exception as error:  # whatever the cause, the schedule and the other rules are still good
            reason = str(error) or type(error).__name__
            warnings.append(f"the {rule} rule failed and is left out of the comparison: {reason}")
    return Comparison(outcomes, tuple(warnings))
