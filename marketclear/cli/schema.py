"""`clear schema`: the JSON Schema of the case format."""

import json

import click

from marketclear.cli.options import examples
from marketclear.cli.streams import write_stdout


@click.command(epilog=examples("clear schema > case.schema.json"))
def command() -> None:
    """Print the JSON Schema of case files.

    \b
    An editor with a YAML language server then completes and checks a case that starts with:
      # yaml-language-server: $schema=case.schema.json
    """
    from marketclear.readers.writers.json_schema import case_schema

    write_stdout(json.dumps(case_schema(), indent=2, allow_nan=False) + "\n")
