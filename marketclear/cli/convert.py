"""`clear convert`: any case as one readable YAML file."""

import os
from collections.abc import Sequence
from pathlib import Path

import click

from marketclear.cli.options import examples
from marketclear.cli.streams import tell, warn, write_stdout
from marketclear.model.errors import OptionError
from marketclear.report.files import replace_with_backup, require_writable_file


@click.command(epilog=examples("clear convert case118.m -o case118.yaml"))
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.option(
    "-o",
    "--out",
    "--output",
    "out",
    type=click.Path(path_type=Path),
    metavar="CASE.yaml",
    help="The file to write. One that is there is kept as CASE.yaml.bak.  [default: standard output]",
)
def command(file: Path, out: Path | None) -> None:
    """Write a pglib-uc or MATPOWER file as YAML.

    The YAML has one record a line, and clears to the same result. FILE may be any case: `extends`,
    `override` and CSV files are folded into one file that stands alone.
    """
    from marketclear.readers.load import load_with_files
    from marketclear.readers.writers.credit import origin_comments
    from marketclear.readers.writers.yaml_case import case_to_yaml

    case, inputs = load_with_files(file)
    if out is not None:
        _check_target(out, inputs)
    for warning in case.warnings:
        warn(warning)
    text = case_to_yaml(case, [*origin_comments(inputs), *case.warnings])
    if out is None:
        write_stdout(text)
    elif backup := replace_with_backup(out, text.encode()):
        tell(f"replaced {out}. The old file is kept as the backup {backup}", "note")


def _check_target(out: Path, inputs: Sequence[Path]) -> None:
    if out.suffix.lower() not in (".yaml", ".yml"):
        raise OptionError(f"cannot write {out}: the name of a YAML case ends in .yaml or .yml")
    if os.path.realpath(out) in map(os.path.realpath, inputs):
        raise OptionError(f"cannot write {out}: the case is read from it. Choose another name")
    require_writable_file(out)
