"""Prices are optimal if some feasible mix of schedules leaves nobody anything to gain at them.

The dual's value at the prices then equals the cost of the mix, which no dual value can pass. In `network`,
which is convex, the schedule is such a mix itself.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from marketclear.model.case import Case
from marketclear.model.errors import OptionError
from marketclear.model.mix import MIX_FILE
from marketclear.model.network import NetworkCase
from marketclear.model.progress import Progress, ProgressCallback, ignore_progress
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.model.wording import amount
from marketclear.verify.breach import Breach, MalformedResultError
from marketclear.verify.figure import RELATIVE_ERROR, Figure
from marketclear.verify.formulation.party import Place
from marketclear.verify.formulation.roster import PLANNERS, Party, Roster
from marketclear.verify.pool_sales import DUAL_PRICED
from marketclear.verify.prices.answers import Answer, Answers, Delivered
from marketclear.verify.prices.mix import Mix, Part
from marketclear.verify.prices.stated import Stated
from marketclear.verify.sheet import open_summary

_PROVEN = 1e-8  # of the cost: how far from it the solver's own proof may leave the dual


class Proof(NamedTuple):
    breaches: list[Breach]
    verdict: str  # what is proven, if there is no breach


class NoProofError(OptionError):
    """The folder does not hold what the proof needs, which is no fault of its prices."""


def prove_prices(case: Case, result: Result, progress: ProgressCallback = ignore_progress) -> Proof:
    """For a result in which `find_breaches` finds none."""
    if "windows" in result.details:
        raise NoProofError("the prices of a simulation are those of many duals, of which it holds no mix")
    if (rule := result.summary.get("pricing")) not in DUAL_PRICED:
        raise NoProofError(
            f"only dual prices can be proven, and these are of the rule {rule}. Use --pricing dual"
        )
    if not isinstance(case, UcCase | NetworkCase):
        return Proof([], "supply crosses demand at each price, so it is optimal")
    if isinstance(case, UcCase) and result.mix is None:
        if not result.summary.get("dual_converged"):
            return Proof(
                [
                    Breach(
                        "summary", "dual_converged is 0, and the folder holds no mix that proves the prices"
                    )
                ],
                "",
            )
        raise NoProofError(
            f"the prices cannot be proven: the folder has no {MIX_FILE}, the mix of schedules that bounds"
            " the dual. Earlier releases did not write it, and no run does that ends the dual early, as one"
            " with a --dual-gap above 1e-6 may, or one whose horizon is too long for its mix to be written."
            " Clear the case again with --out, or write_result(mix=True)"
        )
    breaches: list[Breach] = []
    try:
        with np.errstate(all="ignore"):  # absent limits are infinite
            return Proof(breaches, _Prover(case, result, breaches, progress).run())
    except MalformedResultError as error:
        return Proof([*breaches, *error.breaches], "")


class _Prover:
    def __init__(
        self, case: UcCase | NetworkCase, result: Result, breaches: list[Breach], progress: ProgressCallback
    ) -> None:
        self._result, self._breaches, self._progress, self._roster = result, breaches, progress, Roster(case)
        self._summary, self._stated = open_summary(result, breaches), Stated(self._roster, result, breaches)

    def run(self) -> str:
        if (schedules := self._result.mix) is None or isinstance(self._roster.case, NetworkCase):
            for party in self._each([party for party in self._roster.parties if party.type in PLANNERS]):
                self._check_schedule(party)
            return "the prices are optimal. Nobody can gain by leaving the schedule"
        mix, stated = Mix(self._roster, schedules, self._breaches), self._stated
        mix.check_reserve(stated.prices)
        cost = mix.check_power(
            self._result, stated.sheet, str(self._result.summary.get("dc_model", "matpower"))
        )
        if self._roster.reserves.name:
            cost += mix.check_products(stated.reserves.figure("shadow_price"))
        for party in self._each(self._roster.parties):
            cost += self._check_mixed(party, mix)
        cost = cost.widened(_PROVEN * abs(cost.value))
        self._summary.expect("dual_bound", cost, "the cost of the mix", np.isfinite(cost.value))
        return (
            f"the prices are optimal. Nobody can gain by leaving a feasible mix of {len(schedules):,}"
            f" schedules, which costs the dual_bound of {float(self._summary.numbers('dual_bound')):z,.2f}"
        )

    def _each(self, parties: list[Party]) -> Iterator[Party]:
        for done, party in enumerate(parties):
            self._progress(Progress(f"best answers of {len(parties):,} parties", done))
            yield party

    def _check_schedule(self, party: Party) -> None:
        delivers, profit = self._stated.scheduled(party)
        answers = Answers(party, self._roster, self._stated.prices, Part(1.0, None, delivers).largest)
        own = Answer(delivers, None, float(profit.value), 0.0)
        if best := self._best(party, answers, [own]):
            self._forbid_gain(
                party, "schedule", Figure(np.array(best.profit), np.array(best.noise)) - profit, best, own
            )

    def _check_mixed(self, party: Party, mix: Mix) -> Figure:
        """Returns the cost of its part, or NaN."""
        parts, prices = mix.parts.get((party.type, party.name), [Part(1.0, None, {})]), self._stated.prices
        answers = Answers(party, self._roster, prices, max(part.largest for part in parts))
        followed = [self._follow(party, answers, part, mix.tolerance) for part in parts]
        known = [answer for answer in followed if answer]
        if (best := self._best(party, answers, known)) is None or len(known) < len(parts):
            return Figure.of(np.nan)
        shares = np.array([part.share for part in parts])
        gains = shares * [best.profit - answer.profit for answer in known]
        rounding = shares @ [self._rounding(best.delivers, answer.delivers) for answer in known]
        gain = Figure.of(gains.sum()).widened(rounding + best.noise)
        self._forbid_gain(party, "mix", gain, best, known[int(gains.argmax())])
        self._check_lost_opportunity(party, best)
        worth = sum(np.abs(prices[place].value).sum() for place in answers.offer.delivers)
        leeway = sum(mix.tolerance + RELATIVE_ERROR * part.share * part.largest for part in parts)
        return Figure.of(shares @ [answer.cost for answer in known]).widened(worth * leeway + best.noise)

    def _follow(self, party: Party, answers: Answers, part: Part, tolerance: float) -> Answer | None:
        """A small share is a quotient of small numbers, and counts for as little."""
        if strange := part.delivers.keys() - answers.offer.delivers.keys():
            self._note(party, "mix", f"it cannot deliver {self._stated.name_of(min(strange))}")
            return None
        tolerance = tolerance / part.share + RELATIVE_ERROR * part.largest
        if answer := answers.following(part.delivers, part.on, tolerance):
            return answer
        if nearest := answers.nearest(part.delivers, part.on):
            period, own, given = self._difference(nearest, Answer(part.delivers, part.on, 0.0, 0.0))
            self._note(
                party,
                "mix",
                f"a schedule breaks its rules: it {given}, and the nearest that keeps them {own}",
                period,
            )
        return None

    def _best(self, party: Party, answers: Answers, known: list[Answer]) -> Answer | None:
        if (best := answers.best(known)) is None:
            self._note(party, "schedule", "its rules leave it no schedule")
        return best

    def _forbid_gain(self, party: Party, where: str, gain: Figure, best: Answer, own: Answer) -> None:
        if gain.value > gain.error + (
            self._rounding(best.delivers, own.delivers) if where == "schedule" else 0.0
        ):
            period, better, given = self._difference(best, own)
            problem = f"it would gain {amount(float(gain.value))} by leaving the {where}"
            self._note(party, "prices", f"{problem}, in which it {given}. At best it {better}", period)

    def _check_lost_opportunity(self, party: Party, best: Answer) -> None:
        """That of the others has a closed form, and has been checked."""
        if party.type in PLANNERS and "profits" in self._result.details:
            lost = (best.profit - self._stated.scheduled(party)[1]).widened(
                best.noise + self._rounding(best.delivers, {})
            )
            self._stated.expect_lost_opportunity(party, lost)

    def _rounding(self, one: Delivered, other: Delivered) -> float:
        """$ by which the rounding of the prices may favour either."""
        gaps = (
            (place, np.abs(one.get(place, 0.0) - other.get(place, 0.0)))
            for place in one.keys() | other.keys()
        )
        return float(sum(self._stated.prices[place].error @ gap for place, gap in gaps))

    def _difference(self, one: Answer, other: Answer) -> tuple[int, str, str]:
        """The period in which they differ most, and what each does in it."""
        if one.on is not None and (switched := one.on != (False if other.on is None else other.on)).any():
            period = int(switched.argmax())
            return period, *(("is on", "is off") if one.on[period] else ("is off", "is on"))
        nothing = np.zeros(self._roster.case.periods)
        pairs = {place: (own, other.delivers.get(place, nothing)) for place, own in one.delivers.items()}
        place: Place = max(pairs, key=lambda place: np.abs(np.subtract(*pairs[place])).max())
        period = int(np.abs(np.subtract(*pairs[place])).argmax())
        first, second = (
            f"delivers {amount(own[period])} MW of {self._stated.name_of(place)}" for own in pairs[place]
        )
        return period, first, second

    def _note(self, party: Party, table: str, problem: str, period: int | None = None) -> None:
        self._breaches.append(
            Breach(table, problem, None if period is None else period + 1, f"{party.type} {party.name}")
        )
