"""Where a result goes: the screen or a pipe, a folder, a report, a workbook."""

import functools
import os
import sys
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, fields
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from marketclear.cli.options import chatter_options, together
from marketclear.cli.streams import (
    complain,
    has_colour,
    stdout_encoding,
    stdout_width,
    tell,
    warn,
    write_stdout,
)
from marketclear.model.case import Case
from marketclear.model.errors import MarketClearError, OptionError

if TYPE_CHECKING:
    from marketclear.model.result import Result


@dataclass(frozen=True, kw_only=True)
class Output:
    """The output options of a command."""

    format: str
    table: str | None
    out: Path | None
    report: Path | None
    workbook: Path | None
    quiet: bool
    verbose: bool

    def check(self, tables: Collection[str]) -> None:
        """Raise OptionError now, before solving, for what would stop these tables being delivered."""
        from marketclear.report.files import require_writable_file
        from marketclear.report.folder import require_room

        self._require_table(tables)
        if self.out is not None:
            require_room(self.out, tables)
        if self.report is not None:
            require_extra("--report", "report", ["jinja2", "plotly"])
            require_writable_file(self.report)
            if os.path.exists(self.report) and self.report.suffix.lower() not in (".html", ".htm"):
                raise OptionError(f"--report: {self.report} is not an HTML file, so it is not overwritten")
        if self.workbook is not None:
            if self.workbook.suffix.lower() != ".xlsx":
                raise OptionError(f"--workbook: the name of a workbook ends in .xlsx, unlike {self.workbook}")
            require_extra("--workbook", "formats", ["openpyxl"])
            require_writable_file(self.workbook)

    def spare(self, inputs: Sequence[Path]) -> None:
        if self.workbook is not None:
            require_not_input(self.workbook, inputs)

    def deliver(self, case: Case, result: "Result") -> None:
        """Files come first, as the reader of a pipe may leave. One that fails does not stop the rest."""
        from marketclear.report.folder import write_result

        saved = True
        if self.out is not None:
            saved &= _attempt(functools.partial(write_result, mix=True), result, self.out)
        if self.report is not None:
            saved &= _attempt(_write_report, case, result, self.report)
        if self.workbook is not None:
            saved &= _attempt(_write_workbook, result, self.workbook)
        try:
            self._require_table(result.tables)
            write_stdout(self._printed(result))
        finally:
            for warning in result.warnings:  # last, where a terminal leaves them in view
                warn(warning)
        if not saved:
            raise SystemExit(1)

    def _require_table(self, tables: Collection[str]) -> None:
        if self.table is not None and self.table not in tables:
            raise OptionError(
                f"--table: this run has no table {self.table!r}. Choose from {', '.join(tables)}"
            )

    def _printed(self, result: "Result") -> bytes | str:
        if self.format == "csv":
            from marketclear.report.csv_format import table_as_csv

            return table_as_csv(result, self.table or "summary")
        if self.format == "json":
            from marketclear.report.json_format import tables_as_json

            return tables_as_json(result, [self.table] if self.table else result.tables)
        from marketclear.report.console.view import ASCII_MARKS, overview, whole_table
        from marketclear.report.layout import render

        lines = whole_table(result, self.table) if self.table else overview(result, stdout_width())
        text = render(lines, has_colour(sys.stdout))
        return text if stdout_encoding() == "utf-8" else text.translate(ASCII_MARKS)


_output_options = together(
    click.option(
        "--format",
        type=click.Choice(["table", "csv", "json"]),
        default="table",
        show_default=True,
        help="What to print: a view to read, one table as CSV, or all tables as JSON.",
    ),
    click.option(
        "--table", metavar="NAME", help="Print only this table, in full.  [default for csv: summary]"
    ),
    click.option(
        "--out",
        type=click.Path(readable=False, path_type=Path),
        metavar="DIR",
        help="Also write every table to DIR as NAME.csv.",
    ),
    click.option(
        "--report",
        type=click.Path(readable=False, path_type=Path),
        metavar="FILE.html",
        help="Also write a page with charts. Needs the extra 'report'.",
    ),
    click.option(
        "--workbook",
        type=click.Path(readable=False, path_type=Path),
        metavar="FILE.xlsx",
        help="Also write every table to one workbook. Needs the extra 'formats'.",
    ),
    chatter_options,
)


def output_options(function: Callable[..., None]) -> Callable[..., None]:
    """Add the output options to a command, which receives them as one `output: Output`."""

    @functools.wraps(function)
    def gathered(**options: Any) -> None:
        output = Output(**{field.name: options.pop(field.name) for field in fields(Output)})
        function(output=output, **options)

    return _output_options(gathered)


def require_extra(option: str, extra: str, modules: Collection[str]) -> None:
    if not all(find_spec(module) for module in modules):
        raise OptionError(
            f"{option} needs the extra '{extra}'. Install it with: pip install 'marketclear[{extra}]'"
        )


def require_not_input(path: Path, inputs: Sequence[Path]) -> None:
    if os.path.realpath(path) in map(os.path.realpath, inputs):
        raise OptionError(f"cannot write {path}: the case is read from it. Choose another name")


def tell_of_backup(path: Path, backup: Path | None) -> None:
    if backup is not None:
        tell(f"replaced {path}. The old file is kept as the backup {backup}", "note")


def _write_workbook(result: "Result", path: Path) -> None:
    from marketclear.report.files import reporting_failure
    from marketclear.report.workbook import write_workbook

    with reporting_failure(path):
        tell_of_backup(path, write_workbook(result, path))


def _write_report(case: Any, result: "Result", path: Path) -> None:
    from marketclear.report.files import reporting_failure
    from marketclear.report.html.page import write_report

    with reporting_failure(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_report(case, result, path)


def _attempt(write: Callable[..., None], *arguments: Any) -> bool:
    try:
        write(*arguments)
    except MarketClearError as error:
        complain(str(error))
        return False
    return True
