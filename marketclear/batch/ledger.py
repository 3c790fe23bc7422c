"""The output folder of a batch: a result folder for each case, and a row for each in batch.csv."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from marketclear.batch.fingerprint import finished_fingerprint, record_finished
from marketclear.batch.jobs import INDEX_FILE, Job, name_cases
from marketclear.batch.work import Outcome
from marketclear.model.cells import unescape_text
from marketclear.model.errors import InfeasibleError, MarketClearError, NoScheduleError, OptionError
from marketclear.model.simulation import CHECKPOINT, INCOMPLETE
from marketclear.report.csv_format import csv_cell, csv_lines
from marketclear.report.files import replace_file, reporting_failure, require_writable_folder
from marketclear.report.folder import own_tables, remove_result, summary_cells, table_path, write_tables

_LEADING = ("case", "kind", "status", "exit_code")
_FROM_SUMMARY = ("cost", "gap", "pricing", "load_payment", "supplier_profit", "side_payments")
_COLUMNS = (*_LEADING, *_FROM_SUMMARY, "error")
_STATUS = {
    OptionError.exit_code: "invalid",
    InfeasibleError.exit_code: "infeasible",
    NoScheduleError.exit_code: "no-schedule",
}

Row = dict[str, str]  # the cells of batch.csv by column


class Ledger:
    """Stores each outcome as it arrives. `rows` holds every case, `pending` until it has ended."""

    def __init__(self, out: Path, paths: Iterable[Path], options: Mapping[str, Any], resume: bool) -> None:
        self._out = out
        require_writable_folder(out)
        self._refuse_foreign_index()
        self.jobs = [
            Job(name, path, options, finished_fingerprint(out, name) if resume else None, out / name, resume)
            for name, path in name_cases(paths).items()
        ]
        self.rows: dict[str, Row] = {job.name: {"case": job.name, "status": "pending"} for job in self.jobs}
        self._index_is_ours = False

    def enter(self, job: Job, outcome: Outcome) -> Outcome:
        """Store an outcome. Returns it, or the failure to store it."""
        if not self._index_is_ours:  # from here on, an earlier index would describe folders that have changed
            self._index_is_ours = True
            self.write_index()
        try:
            cells = self._store(job.name, outcome)
        except MarketClearError as error:
            cells = {}
            outcome = replace(
                outcome, exit_code=1, error="\n".join(filter(None, [outcome.error, str(error)]))
            )
        self.rows[job.name] = {
            **{key: cells.get(key, "") for key in _FROM_SUMMARY},
            "case": job.name,
            "kind": outcome.kind,
            "status": _STATUS.get(outcome.exit_code, "error") if outcome.exit_code else cells["status"],
            "exit_code": str(outcome.exit_code),
            "error": _on_one_line(outcome.error, job.path.parent),
        }
        return outcome

    def write_index(self) -> None:
        """Write batch.csv, unless no case has ended and so nothing has changed."""
        if self._index_is_ours:
            rows = [[csv_cell(row.get(column, "")) for column in _COLUMNS] for row in self.rows.values()]
            replace_file(self._out / INDEX_FILE, csv_lines([_COLUMNS, *rows]))

    def _store(self, name: str, outcome: Outcome) -> Row:
        """Bring the case's folder up to date, and return the cells of its summary."""
        folder = self._out / name
        if outcome.tables:
            write_tables(outcome.tables, folder, outcome.mix)
        if outcome.checkpoint:
            replace_file(folder / CHECKPOINT, outcome.checkpoint)
        if outcome.exit_code:
            # Tables of an earlier run would pass for this one's. The first windows of a simulation cannot.
            if own_tables(folder) and _summary_in(folder).get("status") != INCOMPLETE:
                remove_result(folder)
            return {}
        if outcome.fingerprint:
            record_finished(self._out, name, outcome.fingerprint)
        return _summary_in(folder)

    def _refuse_foreign_index(self) -> None:
        index = self._out / INDEX_FILE
        header = ",".join(_LEADING).encode()
        with reporting_failure(index):
            if os.path.lexists(index) and not (index.is_file() and index.read_bytes().startswith(header)):
                raise OptionError(
                    f"{index} is in the way: no batch wrote it. Move it, or write to another folder"
                )


def _summary_in(folder: Path) -> Row:
    with reporting_failure(folder):
        cells = summary_cells(table_path(folder, "summary").read_bytes())
    return {key: unescape_text(cell) for key, cell in cells.items()}


def _on_one_line(error: str, case_folder: Path) -> str:
    """Without the folder of the case, so that the table is the same wherever the files lie."""
    if case_folder.name:
        error = error.replace(f"{case_folder}{os.sep}", "")
    return "; ".join(line.strip() for line in error.splitlines()).replace(":; ", ": ")
