"""Options and help text that several commands share."""

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from marketclear.cli.streams import warn

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Number(click.FloatRange):
    """A finite number in a range. Click's own type lets `nan` through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a finite number.", param, ctx)
        return number


class Fraction(Number):
    """A share, written as 0.01 or as 1%."""

    name = "fraction"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if isinstance(value, str) and value.rstrip().endswith("%"):
            percent = super().convert(value.rstrip()[:-1], param, ctx)
            return float(Decimal(repr(percent)) / 100)  # in decimal, so that 0.07% is exactly 0.0007
        share = super().convert(value, param, ctx)
        if share >= 1 and param is not None and not (ctx and ctx.resilient_parsing):
            flag = param.opts[0]
            warn(
                f"{flag} {share:g} is a fraction, and means {100 * share:g}%. "
                f"For {share:g} percent, write {flag} {share:g}%"
            )
        return share


def examples(*commands: str) -> str:
    """The epilog of a command's help."""
    title = "Example:" if len(commands) == 1 else "Examples:"
    return "\n".join(["\b", title, *(f"  {command}" for command in commands)])


def together(*decorators: Decorator) -> Decorator:
    """One decorator for several options, which the help lists in this order."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def pricing_options(rules: Sequence[str]) -> Decorator:
    return together(
        click.option(
            "--pricing",
            type=click.Choice(rules),
            default="dual",
            metavar="RULE",
            help=f"Pricing rule: {', '.join(rules)}.  [default: dual]",
        ),
        click.option("--compare", is_flag=True, help="Also price the schedule under every rule that fits."),
    )


# The readers, not click, check the file: their message says how to mend it.
case_argument = click.argument("case", type=click.Path(readable=False, path_type=Path))

slice_options = together(
    click.option(
        "--from",
        "first",
        metavar="DATE|PERIOD",
        help="Take the case from this period, or this date and time, on.  [default: its start]",
    ),
    click.option(
        "--hours",
        type=Number(min=0, min_open=True),
        metavar="N",
        help="Take only so many hours of the case.  [default: to its end]",
    ),
)

real_time_option = click.option(
    "--real-time",
    type=click.Path(readable=False, path_type=Path),
    metavar="CASE",
    help="The same system as it turned out, in the same or shorter periods.",
)

demand_option = click.option(
    "--demand",
    type=Number(min=0),
    multiple=True,
    metavar="MW",
    help="Clear an auction at this demand instead of the case's. Repeat it for several periods.",
)

time_limit_option = click.option(
    "--time-limit",
    type=Number(min=0, min_open=True),
    metavar="SECONDS",
    help="Stop searching after this long, and return the best schedule so far.",
)

threads_option = click.option(
    "--threads",
    type=click.IntRange(min=1),
    metavar="N",
    help="Use at most N threads. The result does not depend on it.  [default: all cores]",
)

chatter_options = together(
    click.option(
        "-q", "--quiet", is_flag=True, help="Show no progress or timings, only warnings and errors."
    ),
    click.option("-v", "--verbose", is_flag=True, help="Log every step with its time."),
)
