"""The fields of a MATPOWER case: those that are used, with their rows and lines, and those left out."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.matpower.matlab.arithmetic import INDEX_FUNCTIONS
from marketclear.readers.matpower.matlab.parser import parse
from marketclear.readers.matpower.matlab.tokens import MatlabError, Matrix
from marketclear.readers.matpower.matlab.workspace import Variable, Workspace

_COLUMNS = {name: number - 1 for names in INDEX_FUNCTIONS.values() for name, number in names.items()}
_USED = ("version", "baseMVA", "bus", "gen", "branch", "gencost")
_LABELS_AND_RESULTS = ("areas", "gentype", "genfuel", "success", "et", "f", "iterations", "order")
_ADDED_TO_THE_PROBLEM = ("A", "l", "u", "N", "Cw", "H", "fparm", "userfcn")
_OPTIONAL_EXTENSIONS = {"dcline": "DC lines", "dclinecost": "DC line costs", "reserves": "zonal reserves"}


@dataclass(frozen=True)
class Rows:
    """Some or all rows of a matrix."""

    file: str
    name: str
    values: Floats
    lines: Integers
    numbers: Integers  # counted from 1 in the file

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, column: str) -> Floats:
        """A column by MATPOWER's name for it; zero if the matrix stops short of it."""
        index = _COLUMNS[column]
        return self.values[:, index] if index < self.values.shape[1] else np.zeros(len(self))

    def where(self, kept: Flags) -> "Rows":
        return Rows(self.file, self.name, self.values[kept], self.lines[kept], self.numbers[kept])

    def place(self, row: int, column: str) -> Place:
        return Place.on_line(self.file, int(self.lines[row]), f"{self.name}({self.numbers[row]}, {column})")

    def require(self, valid: Flags, column: str, problem: str, mend: str, findings: Findings) -> None:
        for row in np.flatnonzero(~valid)[: limits.FAULTS]:
            findings.add(self.place(row, column), f"{describe(self[column][row])} {problem}", mend)


class Fields:
    def __init__(self, text: str, file: str) -> None:
        workspace = Workspace()
        try:
            script = parse(text)
            workspace.read(script.statements)
        except MatlabError as error:
            mend = (
                "Only numbers and simple arithmetic are read: mend it, or write the case out with `savecase`"
            )
            Place.on_line(file, error.line).refuse(error.problem, mend)
        self._file = file
        self._last_line = text.rstrip().count("\n") + 1
        # Version 1 returns each matrix by itself, and version 2 one struct.
        self._prefix = "" if len(script.outputs) > 1 else f"{(*script.outputs, 'mpc')[0]}."
        self._fields = {
            name.removeprefix(self._prefix): variable
            for name, variable in workspace.variables.items()
            if (name.startswith(self._prefix) if self._prefix else name in script.outputs)
        }

    def place(self, name: str) -> Place:
        """Where a field is set; for a missing one, the end of the file."""
        line = self._fields[name].line if name in self._fields else self._last_line
        return Place.on_line(self._file, line, self._prefix + name)

    def number(self, name: str) -> float:
        values = self._matrix(name).values
        if values.size != 1:
            self.place(name).refuse(f"holds {values.size} numbers", "Give one number")
        return float(values.item())

    def rows(self, name: str, least_columns: int) -> Rows:
        values, lines = self._matrix(name)
        if values.size and values.shape[1] < least_columns:
            self.place(name).refuse(f"has {values.shape[1]} columns", f"Give at least {least_columns}")
        if len(values) > limits.RECORDS:
            self.place(name).refuse(f"has more rows than the limit of {limits.RECORDS:,}", "Split the case")
        values = values.astype(float, copy=False) if values.size else np.zeros((0, least_columns))
        row_lines = np.array(lines) if lines else np.full(len(values), self._fields[name].line)
        return Rows(self._file, self._prefix + name, values, row_lines, np.arange(1, len(values) + 1))

    def _matrix(self, name: str) -> Matrix:
        if name not in self._fields:
            if name == "gencost":
                self.place(name).refuse(
                    "is missing, so there are no offers to clear", "Add a row for each generator"
                )
            self.place(name).refuse(
                "is missing", "A MATPOWER case sets baseMVA, bus, gen, branch and gencost"
            )
        value = self._fields[name].value
        if not isinstance(value, Matrix):
            self.place(name).refuse("does not hold numbers", "Write numbers in [brackets]")
        return value

    def review_the_rest(self, findings: Findings) -> None:
        """Refuse the fields that would change MATPOWER's answer, and warn of the others that hold data."""
        version = self._fields.get("version", Variable("2", 1)).value
        if (f"{self.number('version'):g}" if isinstance(version, Matrix) else version) not in ("1", "2"):
            findings.add(self.place("version"), "is not a known version", "Save the case in version 2")
        seen = {*_USED, *_LABELS_AND_RESULTS}
        for name, variable in self._fields.items():
            field, value = name.partition(".")[0], variable.value
            is_empty = isinstance(value, Matrix) and not value.values.size
            if field in seen or is_empty or (field == name and not isinstance(value, Matrix)):
                continue
            seen.add(field)
            if field in _ADDED_TO_THE_PROBLEM:
                findings.add(
                    self.place(name), "user constraints and costs are not supported", "Remove the field"
                )
            else:
                what = _OPTIONAL_EXTENSIONS.get(field, "data")
                place = f"{Path(self._file).name}:{variable.line}"
                findings.warnings.append(
                    f"{place}: the {what} in {self._prefix}{field} are left out, as in MATPOWER by default"
                )
