"""The command group: finds a command by name, and turns failures into messages and exit codes."""

import os
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import click

from marketclear import __version__
from marketclear.cli.options import examples
from marketclear.cli.streams import CLOSED_PIPE, complain, discard, tell
from marketclear.model.errors import MarketClearError

COMMANDS = (
    "auction",
    "uc",
    "network",
    "simulate",
    "explain",
    "verify",
    "diff",
    "batch",
    "study",
    "convert",
    "examples",
    "schema",
)
INTERRUPTED = 130


class LazyGroup(click.Group):
    """Each command is the `command` of the module with its name, imported when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name in COMMANDS if find_spec(f"marketclear.cli.{name}")]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(f"marketclear.cli.{cmd_name}").command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not ctx.resilient_parsing and args[0] not in self.list_commands(ctx):
            ctx.fail(f"No such command {args[0]!r}. Choose from {', '.join(self.list_commands(ctx))}.")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except MarketClearError as error:
            complain(error.with_notes)
            ctx.exit(error.exit_code)
        except KeyboardInterrupt:
            tell("interrupted")
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            discard(sys.stdout)
            ctx.exit(CLOSED_PIPE)


@click.group(
    cls=LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples("clear examples cases", "clear uc cases/uc26.yaml --pricing nonuniform"),
)
@click.version_option(__version__, "--version", message="marketclear %(version)s")
def main() -> None:
    """Clear and price electricity markets: pool auctions, unit commitment and DC networks.

    Results go to standard output; progress and warnings go to standard error.

    \b
    Exit codes:
      0  cleared
      1  verify or diff found a difference, a batch case failed, or an internal error
      2  bad usage or a bad case
      3  the case is infeasible
      4  a limit was reached before any feasible schedule was found
    """


def run() -> None:
    """Run the program. What no command foresaw ends in a line, unless MARKETCLEAR_TRACEBACK is set."""
    try:
        main()
    except Exception as error:
        if os.environ.get("MARKETCLEAR_TRACEBACK"):
            raise
        complain(_describe(error))
        discard(sys.stdout)
        sys.exit(1)


def _describe(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return f"internal error: {type(error).__name__}: {error}\nSet MARKETCLEAR_TRACEBACK=1 to see where."
