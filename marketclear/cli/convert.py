"""`clear convert`: any case as one readable YAML file, or as one workbook."""

from collections.abc import Sequence
from pathlib import Path

import click

from marketclear.cli.options import examples, slice_options
from marketclear.cli.output import require_extra, require_not_input, tell_of_backup
from marketclear.cli.streams import warn, write_stdout
from marketclear.model.errors import OptionError
from marketclear.report.files import replace_with_backup, require_writable_file


@click.command(
    epilog=examples("clear convert case118.m -o case118.yaml", "clear convert cases/uc4.yaml -o uc4.xlsx")
)
@click.argument("file", type=click.Path(readable=False, path_type=Path))
@click.option(
    "-o",
    "--out",
    "--output",
    "out",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="The .yaml or .xlsx to write. One that is there is kept as FILE.bak.  [default: standard output]",
)
@slice_options
def command(file: Path, out: Path | None, first: str | None, hours: float | None) -> None:
    """Write any case as YAML, or as a workbook.

    Either clears to the same result: `extends`, `override` and other files are folded into one that stands
    alone. The workbook has a place for every key, and so serves as a template.
    """
    from marketclear.readers.load import load_with_files
    from marketclear.readers.writers.credit import origin_comments
    from marketclear.readers.writers.yaml_case import case_to_yaml

    case, inputs = load_with_files(file, None, first, hours)
    if out is not None:
        _check_target(out, inputs)
    for warning in case.warnings:
        warn(warning)
    comments = [*origin_comments(inputs), *case.warnings]
    if out is None:
        write_stdout(case_to_yaml(case, comments))
        return
    if out.suffix.lower() == ".xlsx":
        from marketclear.readers.writers.case_sheets import case_sheets
        from marketclear.report.xlsx import workbook_bytes

        content = workbook_bytes(case_sheets(case, comments).items(), "marketclear")
    else:
        content = case_to_yaml(case, comments).encode()
    tell_of_backup(out, replace_with_backup(out, content))


def _check_target(out: Path, inputs: Sequence[Path]) -> None:
    if out.suffix.lower() not in (".yaml", ".yml", ".xlsx"):
        raise OptionError(f"cannot write {out}: the name of a case ends in .yaml, .yml or .xlsx")
    if out.suffix.lower() == ".xlsx":
        require_extra("writing a workbook", "formats", ["openpyxl"])
    require_not_input(out, inputs)
    require_writable_file(out)
