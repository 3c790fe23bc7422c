"""`clear convert`: any case as one readable YAML file, as one workbook, or as a model for other solvers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from marketclear.cli.options import examples, slice_options
from marketclear.cli.output import require_extra, require_not_input, tell_of_backup
from marketclear.cli.streams import warn, write_stdout
from marketclear.model.case import Case
from marketclear.model.errors import OptionError
from marketclear.network.options import DC_MODELS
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
    help="The .yaml, .xlsx or .mps to write. One that is there is kept as FILE.bak."
    "  [default: standard output]",
)
@slice_options
@click.option(
    "--tangents",
    type=click.IntRange(min=0),
    metavar="N",
    help="MPS: write each quadratic cost as N tangents; 0 keeps it.  [default: 32; 0 without integers]",
)
@click.option(
    "--outages-from",
    type=click.Path(readable=False, path_type=Path),
    metavar="DIR",
    help="MPS: of the limits after outages, write only those that this result lists.",
)
@click.option(
    "--dc-model", type=click.Choice(DC_MODELS), help="MPS: as in clear network.  [default: matpower]"
)
def command(file: Path, out: Path | None, first: str | None, hours: float | None, **of_model: Any) -> None:
    """Write any case as YAML, as a workbook, or as an MPS model.

    The first two clear to the same result: `extends`, `override` and other files are folded into one that
    stands alone. The workbook has a place for every key, and so serves as a template. The MPS file holds
    the mixed-integer model, for any other solver.
    """
    from marketclear.readers.load import load_with_files
    from marketclear.readers.writers.credit import origin_comments
    from marketclear.readers.writers.yaml_case import case_to_yaml

    is_model = out is not None and out.suffix.lower() == ".mps"
    if not is_model and (given := [name for name, value in of_model.items() if value is not None]):
        raise OptionError(f"--{given[0].replace('_', '-')} applies only to a model: add -o FILE.mps")
    case, inputs = load_with_files(file, None, first, hours)
    if out is not None:
        _check_target(out, inputs)
    for warning in case.warnings:
        warn(warning)
    comments = [*origin_comments(inputs), *case.warnings]
    if out is None:
        write_stdout(case_to_yaml(case, comments))
        return
    if is_model:
        content = _model_of(case, **of_model)
    elif out.suffix.lower() == ".xlsx":
        from marketclear.readers.writers.case_sheets import case_sheets
        from marketclear.report.xlsx import workbook_bytes

        content = workbook_bytes(case_sheets(case, comments).items(), "marketclear")
    else:
        content = case_to_yaml(case, comments).encode()
    tell_of_backup(out, replace_with_backup(out, content))


def _model_of(case: Case, tangents: int | None, outages_from: Path | None, dc_model: str | None) -> bytes:
    from marketclear.readers.result_folder import read_result_folder
    from marketclear.report.mps import case_to_mps, listed_outages

    result = None if outages_from is None else read_result_folder(outages_from).result
    pairs = None if result is None else listed_outages(case, result)
    content, warnings = case_to_mps(case, dc_model or "matpower", tangents, pairs)
    for warning in warnings:
        warn(warning)
    return content


def _check_target(out: Path, inputs: Sequence[Path]) -> None:
    if out.suffix.lower() not in (".yaml", ".yml", ".xlsx", ".mps"):
        raise OptionError(
            f"cannot write {out}: the name of a case ends in .yaml, .yml or .xlsx, or .mps for its model"
        )
    if out.suffix.lower() == ".xlsx":
        require_extra("writing a workbook", "formats", ["openpyxl"])
    require_not_input(out, inputs)
    require_writable_file(out)
