"""Gives a variable, a field or part of a matrix its value."""

import numpy as np

from marketclear.readers import limits
from marketclear.readers.matpower.matlab.arithmetic import Array, positions
from marketclear.readers.matpower.matlab.evaluation import Evaluator, Variable, is_all, owners_of
from marketclear.readers.matpower.matlab.syntax import Brackets, Expression, Reference, Unparsed
from marketclear.readers.matpower.matlab.tokens import MatlabError, Matrix

_EMPTY = Matrix(np.zeros((0, 0)))
_WORK_OF_A_FIELD = 1000  # in numbers; it bounds the copying of structs


class Assigner(Evaluator):
    def __init__(self, functions: frozenset[str]) -> None:
        super().__init__(functions)
        self._structs: set[str] = set()
        self._shared: set[str] = set()  # variables whose values another one may hold too

    def _assign(self, target: Reference, expression: Expression, line: int) -> None:
        if target.arguments is not None:
            self._assign_part(target, expression, line)
        elif (fields := self._fields_of(expression, line)) is not None:
            self._forget(target.name)
            for name, variable in fields.items():
                self._spend(_WORK_OF_A_FIELD)
                self._shared.add(target.name + name)
                self._set(target.name + name, variable)
        else:
            if isinstance(expression, Reference):
                self._shared |= {target.name, expression.name}
            self._set(target.name, Variable(self._value(expression), line))

    def _set(self, name: str, variable: Variable) -> None:
        if name.count(".") > limits.NESTING:
            raise MatlabError(limits.TOO_DEEP)
        for owner in owners_of(name):
            if owner in self.variables:
                value = self.variables[owner].value
                if not isinstance(value, Matrix) or value.values.size:  # only [] may become a struct
                    clash = Unparsed("a struct is mixed with a plain value", variable.line)
                    self.variables[owner] = Variable(
                        value if isinstance(value, Unparsed) else clash, variable.line
                    )
                    return
                del self.variables[owner]
            self._structs.add(owner)
        if name in self._structs:
            self._forget(name)
        self.variables[name] = variable

    def _forget(self, name: str) -> None:
        self._spend(len(self.variables))
        inside = f"{name}."
        self.variables = {
            key: each for key, each in self.variables.items() if not f"{key}.".startswith(inside)
        }
        self._structs = {key for key in self._structs if not f"{key}.".startswith(inside)}

    def _fields_of(self, expression: Expression, line: int) -> dict[str, Variable] | None:
        """By the end of their names, such as `.bus`. None if the expression is not a struct."""
        if not isinstance(expression, Reference):
            return None
        name, arguments = expression.name, expression.arguments or ()
        if name in self._structs and expression.arguments is None:
            inside = [key for key in self.variables if key.startswith(f"{name}.")]
            self._shared.update(inside)
            return {key.removeprefix(name): self.variables[key] for key in inside}
        if name != "struct" or name in self.variables or name in self._functions:
            return None
        if len(arguments) % 2 or not all(
            isinstance(key, str) and key.isidentifier() for key in arguments[::2]
        ):
            raise MatlabError("`struct` takes pairs of a name and a value")
        pairs = zip(arguments[::2], arguments[1::2], strict=True)
        return {f".{key}": Variable(self._value(value), line) for key, value in pairs}

    def _assign_part(self, target: Reference, expression: Expression, line: int) -> None:
        name = target.name
        exists = name in self.variables or name in self._structs
        whole = self._numeric(Reference(name)) if exists else _EMPTY
        # A copy that replaces its original costs little. One of a shared matrix is new memory.
        self._spend(whole.values.size // (1 if name in self._shared else 100))
        self._shared.discard(name)
        if isinstance(expression, Brackets) and not expression.rows and not expression.is_cell_array:
            changed = self._without(target, whole)
        else:
            values = self._with_part(target, whole.values, self._array(expression))
            lines = whole.row_lines
            if lines and len(values) > len(lines):
                lines = lines + [line] * (len(values) - len(lines))
            changed = Matrix(values, lines)
        self._set(name, Variable(changed, self.variables[name].line if exists else line))

    def _with_part(self, target: Reference, whole: Array, part: Array) -> Array:
        """A copy with the part in place. As in MATLAB, it grows by zeros to take it."""
        subscripts = target.arguments or ()
        if len(subscripts) == 1:
            may_grow = 1 in whole.shape or not whole.size
            room = limits.COMPUTED_VALUES if may_grow else whole.size
            chosen = positions(self._subscript(subscripts[0], whole.size), room)
            is_row = len(whole) <= 1 and may_grow
            height = 1 if is_row else limits.COMPUTED_VALUES if may_grow else len(whole)
            columns, rows = np.divmod(chosen, height)
            fits, part = part.size == len(chosen), part.ravel(order="F")
        else:
            rows, columns = self._subscripts(target, whole, may_grow=True)
            if whole.shape == (0, 0):  # `:` then takes its length from the other side
                lengths = [
                    part.size if not is_all(subscripts[1 - axis]) and 1 in part.shape else part.shape[axis]
                    for axis in (0, 1)
                ]
                rows = np.arange(lengths[0]) if is_all(subscripts[0]) else rows
                columns = np.arange(lengths[1]) if is_all(subscripts[1]) else columns
                self._spend(len(rows) * len(columns))
            shape = (len(rows), len(columns))
            fits = part.shape == shape or (
                1 in shape and 1 in part.shape and part.size == shape[0] * shape[1]
            )
            part = part.reshape(shape) if fits else part
            rows, columns = np.ix_(rows, columns)
        if not fits and part.size != 1:
            raise MatlabError("the two sides of `=` differ in size")
        grown = (
            max(len(whole), int(rows.max(initial=-1)) + 1),
            max(whole.shape[1], int(columns.max(initial=-1)) + 1),
        )
        self._spend(grown[0] * grown[1] - whole.size)
        values = np.zeros(grown, np.result_type(whole, part))
        values[: len(whole), : whole.shape[1]] = whole
        values[rows, columns] = part if fits else part.item()
        return values

    def _without(self, target: Reference, whole: Matrix) -> Matrix:
        rows, columns = self._subscripts(target, whole.values)
        by_row, by_column = target.arguments or ()
        if is_all(by_column):
            lines = whole.row_lines and np.delete(whole.row_lines, rows).tolist()
            return Matrix(np.delete(whole.values, rows, axis=0), lines)
        if is_all(by_row):
            return Matrix(np.delete(whole.values, columns, axis=1), whole.row_lines)
        raise MatlabError("only whole rows or whole columns can be deleted")
