"""The fields of a MATPOWER case: those that are used, with their rows and lines, and those left out."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from marketclear.model.arrays import Flags, Floats, Integers
from marketclear.model.wording import first_few
from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.matpower.matlab.arithmetic import INDEX_FUNCTIONS
from marketclear.readers.matpower.matlab.evaluation import Variable
from marketclear.readers.matpower.matlab.parser import parse
from marketclear.readers.matpower.matlab.syntax import Unparsed
from marketclear.readers.matpower.matlab.tokens import MatlabError, Matrix
from marketclear.readers.matpower.matlab.workspace import Workspace

_COLUMNS = {name: number - 1 for names in INDEX_FUNCTIONS.values() for name, number in names.items()}
_USED = ("version", "baseMVA", "bus", "gen", "branch", "gencost")
_LABELS_AND_RESULTS = ("areas", "gentype", "genfuel", "success", "et", "f", "iterations", "order")
_ADDED_TO_THE_PROBLEM = ("A", "l", "u", "N", "Cw", "H", "fparm", "userfcn")
_GEN_COLUMNS_OF_VERSION_2 = 21
_MEND_STATEMENT = (
    "Only numbers and simple arithmetic are read: mend it, or write the case out with `savecase`"
)
_OPTIONAL_EXTENSIONS = {"dcline": "DC lines", "dclinecost": "DC line costs", "reserves": "zonal reserves"}
_SWITCHES = ("dcline", "if", "reserves")  # of the key `matpower`


@dataclass(frozen=True)
class Rows:
    """Some or all rows of a matrix."""

    file: str
    name: str
    values: Floats
    lines: Integers
    numbers: Integers  # counted from 1 in the file
    columns: Mapping[str, int]  # by name, counted from 0

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, column: str) -> Floats:
        """A column by MATPOWER's name for it; zero if the matrix stops short of it."""
        index = self.columns[column]
        return self.values[:, index] if index < self.values.shape[1] else np.zeros(len(self))

    def where(self, kept: Flags) -> "Rows":
        return replace(self, values=self.values[kept], lines=self.lines[kept], numbers=self.numbers[kept])

    def place(self, row: int, column: str) -> Place:
        return Place.on_line(self.file, int(self.lines[row]), f"{self.name}({self.numbers[row]}, {column})")

    def require(self, valid: Flags, column: str, problem: str, mend: str, findings: Findings) -> None:
        for row in np.flatnonzero(~valid)[: limits.FAULTS]:
            findings.add(self.place(row, column), f"{describe(self[column][row])} {problem}", mend)


class Fields:
    def __init__(self, text: str, file: str, matrix: str = "") -> None:
        """With `matrix`, the file returns one matrix and not a case. It goes by that name."""
        try:
            script = parse(text)
            workspace = Workspace(script)
        except MatlabError as error:
            Place.on_line(file, error.line).refuse(error.problem, _MEND_STATEMENT)
        self.file, self._skipped = file, workspace.skipped
        self._last_line = text.rstrip().count("\n") + 1
        # Version 1 returns each matrix by itself, and version 2 one struct.
        self._prefix = "" if len(script.outputs) > 1 else f"{(*script.outputs, 'mpc')[0]}."
        self._fields = {
            name.removeprefix(self._prefix): variable
            for name, variable in workspace.variables.items()
            if (name.startswith(self._prefix) if self._prefix else name in script.outputs)
        }
        whole = workspace.variables.get((*script.outputs, matrix)[0] if matrix else self._prefix[:-1])
        if matrix:
            self._prefix, self._fields = "", {matrix: whole} if whole else {}
        elif whole is not None:
            self._require_known(self._prefix[:-1], whole)
            Place.on_line(file, whole.line, self._prefix[:-1]).refuse("is not a struct", "Set its fields")

    def _require_known(self, name: str, variable: Variable) -> None:
        if isinstance(variable.value, Unparsed):
            place = Place.on_line(self.file, variable.value.line)
            place.refuse(f"{variable.value.problem}, so {name} cannot be worked out", _MEND_STATEMENT)

    def _value(self, name: str) -> Matrix | str | Unparsed | None:
        self._require_known(self._prefix + name, self._fields[name])
        return self._fields[name].value

    def note(self, place: Place, text: str, findings: Findings) -> None:
        findings.warnings.append(f"{Path(self.file).name}:{place.find_line(())}: {text}")

    @property
    def states_version(self) -> bool:
        return not self._prefix or "version" in self._fields

    def version(self, findings: Findings) -> int:
        """As MATPOWER tells it: by the function's results, the field, or else the width of `gen`."""
        if not self._prefix:
            return 1
        if "version" not in self._fields:
            return 1 if self._matrix("gen").values.shape[1] < _GEN_COLUMNS_OF_VERSION_2 else 2
        stated = self._value("version")
        if isinstance(stated, Matrix):  # MATPOWER compares text, so it takes any number for version 2
            stated = "2" if self.number("version") in (1, 2) else ""
        if stated not in ("1", "2"):
            findings.add(self.place("version"), "is not a known version", "Save the case in version 2")
        return 1 if stated == "1" else 2

    def place(self, name: str) -> Place:
        """Where a field is set; for a missing one, the end of the file."""
        line = self._fields[name].line if name in self._fields else self._last_line
        return Place.on_line(self.file, line, self._prefix + name)

    def has(self, name: str) -> bool:
        return name in self._fields

    def number(self, name: str) -> float:
        values = self._matrix(name).values
        if values.size != 1:
            self.place(name).refuse(f"holds {values.size} numbers", "Give one number")
        return float(values.item())

    def rows(self, name: str, least_columns: int, columns: Mapping[str, int] = _COLUMNS) -> Rows:
        values, lines = self._matrix(name)
        if values.size and values.shape[1] < least_columns:
            self.place(name).refuse(f"has {values.shape[1]} columns", f"Give at least {least_columns}")
        if len(values) > limits.RECORDS:
            self.place(name).refuse(f"has more rows than the limit of {limits.RECORDS:,}", "Split the case")
        values = values.astype(float, copy=False) if values.size else np.zeros((0, least_columns))
        row_lines = np.array(lines) if lines else np.full(len(values), self._fields[name].line)
        return Rows(self.file, self._prefix + name, values, row_lines, np.arange(1, len(values) + 1), columns)

    def _matrix(self, name: str) -> Matrix:
        if name not in self._fields:
            if name == "gencost":
                self.place(name).refuse(
                    "is missing, so there are no offers to clear", "Add a row for each generator"
                )
            self.place(name).refuse(
                "is missing", "A MATPOWER case sets baseMVA, bus, gen, branch and gencost"
            )
        value = self._value(name)
        if not isinstance(value, Matrix):
            self.place(name).refuse("does not hold numbers", "Write numbers in [brackets]")
        return value

    def review_the_rest(self, findings: Findings, also_used: Collection[str]) -> None:
        """Refuse the fields that would change MATPOWER's answer, and warn of the others that hold data."""
        seen = {*_USED, *also_used, *_LABELS_AND_RESULTS}
        for name, variable in self._fields.items():
            field, value = name.partition(".")[0], variable.value
            is_empty = isinstance(value, Matrix) and not value.values.size
            if field in seen or is_empty or (field == name and not isinstance(value, Matrix | Unparsed)):
                continue
            seen.add(field)
            if field in _ADDED_TO_THE_PROBLEM:
                findings.add(
                    self.place(name), "user constraints and costs are not supported", "Remove the field"
                )
            elif field in _OPTIONAL_EXTENSIONS or not isinstance(value, Unparsed):
                what = _OPTIONAL_EXTENSIONS.get(field, "data")
                text = f"the {what} in {self._prefix}{field} are left out, as in MATPOWER by default"
                if field in _SWITCHES:
                    text += f". A case that extends this file reads them with `matpower: {{{field}: true}}`"
                self.note(self.place(name), text, findings)
        if self._skipped:
            (first, why), *others = sorted(self._skipped.items())
            text = f"skipped a statement that cannot change the market data ({why})"
            if others:
                text += f", and more on lines {first_few([str(line) for line, _ in others], 5)}"
            self.note(Place.on_line(self.file, first), text, findings)
