"""The dual of one case, solved by several methods and from several starts."""

from collections.abc import Sequence
from dataclasses import replace

from marketclear.model.uc import UcCase
from marketclear.model.watch import Watch
from marketclear.uc.clearing import Clearing, clear
from marketclear.uc.options import Options


def variations(
    options: Options, methods: Sequence[str], starts: Sequence[float], boxes: Sequence[float] = ()
) -> list[Options]:
    """Each method from each start. Only ipcp-single has a fixed box, so it alone tries `boxes` too."""
    plan = []
    for method in dict.fromkeys(methods):
        settings = [(start, 1.0) for start in starts]
        if method == "ipcp-single":
            settings += [(1.0, box) for box in boxes]
        plan += [
            replace(options, method=method, start_factor=float(start), box_factor=float(box))
            for start, box in dict.fromkeys(settings)
        ]
    return plan


def price_each(case: UcCase, plan: Sequence[Options], watch: Watch, threads: int) -> list[Clearing]:
    return [clear(case, replace(options, prices_only=True), watch, threads) for options in plan]
