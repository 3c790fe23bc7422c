"""A case as an MPS file, for those who want another solver's word."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from marketclear.highs.mps import mps_text
from marketclear.model.auction import AuctionCase
from marketclear.model.case import Case
from marketclear.model.errors import OptionError
from marketclear.model.network import NetworkCase
from marketclear.model.result import Result
from marketclear.model.uc import UcCase
from marketclear.model.wording import amount
from marketclear.verify.formulation.algebra import Group, Index, Model
from marketclear.verify.formulation.grid import Pairs, TooManyOutagesError
from marketclear.verify.formulation.roster import Roster
from marketclear.verify.formulation.whole import auction_model, market_model

TANGENTS = 32
MOST_OUTAGE_LIMITS = 1_000_000
_UNSAFE = re.compile(r"[^A-Za-z0-9_./-]")
_LONGEST_NAME = 100


class Mps(NamedTuple):
    content: bytes
    warnings: list[str]  # of every way in which its optimum may differ from that of the case


def case_to_mps(
    case: Case, dc_model: str = "matpower", tangents: int | None = None, pairs: Pairs | None = None
) -> Mps:
    """Quadratic costs are kept if `tangents` is 0, and by default where there are no whole numbers.

    With `pairs`, only those lines are watched after those outages.
    """
    model, warnings = _model_of(case, dc_model, pairs)
    if tangents is None:
        tangents = TANGENTS * any(group.integer and len(group.entries) for group in model.columns)
    if tangents and model.squares:
        model, most_missed = _by_tangents(model, tangents)
        warnings.append(
            f"each quadratic cost is written as {tangents} tangents, so the model's optimum may be up to"
            f" {most_missed:.3g} {case.currency} below the true one. --tangents 0 keeps them exact"
        )
    # Solvers disagree on the sign of a constant in the objective, so a column that is fixed at 1 bears it.
    offset = sum(float(cost.constant[0]) for cost in model.costs)
    model.pay((model.decide("constant", Index(("cost",), None), 1.0, 1.0) - 1.0) * offset)
    names = _Names()
    arrays = model.arrays()._replace(offset=0.0)
    text = mps_text(arrays, list(names.of(model.columns)), list(names.of(model.rows)))
    notes = [f"{case.kind} case {case.name}, written by marketclear. Minimise the cost", *warnings]
    head = "".join(f"* {' '.join(note.split())}\n" for note in notes)
    return Mps(head.encode("ascii", "backslashreplace") + text, warnings)


def listed_outages(case: Case, result: Result) -> Pairs:
    """The lines and outages of the limits that have a price in a result of the case, or are exceeded."""
    network, limits = getattr(case, "network", case), result.details.get("limits", {})
    if not isinstance(network, NetworkCase) or not {"limit", "outage"} <= limits.keys():
        raise OptionError(
            "--outages-from needs a case with contingencies, and a result with the table limits"
        )
    pairs = {pair for pair in zip(limits["limit"], limits["outage"], strict=True) if pair[1]}
    lines, outages = set(network.lines.name), set(network.contingencies.name)
    for line, outage in sorted(pairs):
        if line not in lines or outage not in outages:
            raise OptionError(f"--outages-from: the result lists {line} after {outage}, which the case lacks")
    return pairs


def _model_of(case: Case, dc_model: str, pairs: Pairs | None) -> tuple[Model, list[str]]:
    if isinstance(case, AuctionCase):
        return auction_model(case), []
    assert isinstance(case, UcCase | NetworkCase)
    roster, warnings = Roster(case), []
    try:
        model = market_model(roster, dc_model, pairs, MOST_OUTAGE_LIMITS)
    except TooManyOutagesError:
        raise OptionError(
            f"more than {MOST_OUTAGE_LIMITS:,} limits after outages could bind, which is too many to write."
            " Take fewer periods with --hours, or clear the case with --out DIR and add --outages-from DIR,"
            " which writes only the limits that matter there"
        ) from None
    if pairs is not None:
        warnings.append(
            f"only {len(pairs)} pairs of line and outage are watched, so the optimum is a lower bound"
        )
    if isinstance(case, UcCase) and _has_vast_limits(case, roster.unlimited):
        warnings.append(
            f"limits above {amount(roster.unlimited)} MW that a whole number switches are written as"
            f" {amount(roster.reach)} MW, which is all that the others can give and take"
        )
    return model, warnings


def _has_vast_limits(case: UcCase, vast: float) -> bool:
    limits = [np.array([unit.size for unit in case.units])]
    if case.network is not None:
        stores, links = case.network.stores, case.network.links
        limits += [limit[~stores.simultaneous] for limit in (stores.charge_max, stores.discharge_max)]
        chooses = (links.loss_fraction > 0.0) | (links.linear_cost < 0.0).any(axis=1)
        limits += [links.limit[chooses], links.reverse_limit[chooses]]
    return any((limit > vast).any() for limit in limits)


def _by_tangents(model: Model, count: int) -> tuple[Model, float]:
    """Each touches at the middle of an equal part of the range. Also returns the most that all can miss."""
    steps = [(square.highest - square.lowest) / count for square in model.squares]
    points = [
        [square.lowest + (part + 0.5) * step for part in range(count)]
        for square, step in zip(model.squares, steps, strict=True)
    ]
    missed = sum(square.weight @ (0.5 * step) ** 2 for square, step in zip(model.squares, steps, strict=True))
    return model.by_tangents(points), float(missed)


class _Names:
    """`label(owner,period)`, in plain letters. Owners that would then clash are numbered."""

    def __init__(self) -> None:
        self._spelt: dict[str, str] = {}
        self._taken: set[str] = set()

    def of(self, groups: list[Group]) -> Iterator[str]:
        for label, (owners, periods), entries, *_ in groups:
            spelt = [self._spelling(owner) for owner in owners]
            for entry in entries.tolist():
                owner, period = divmod(entry, periods or 1)
                yield f"{label}({spelt[owner]},{period + 1})" if periods else f"{label}({spelt[owner]})"

    def _spelling(self, owner: str) -> str:
        if owner not in self._spelt:
            plain = _UNSAFE.sub("_", owner)[:_LONGEST_NAME]
            self._spelt[owner] = f"{plain}~{len(self._spelt)}" if plain in self._taken else plain
            self._taken.add(plain)
        return self._spelt[owner]
