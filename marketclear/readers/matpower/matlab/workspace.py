"""Works out the variables that a script defines. It does arithmetic on matrices, and nothing else."""

from dataclasses import dataclass

import numpy as np

from marketclear.readers import limits
from marketclear.readers.findings import shorten
from marketclear.readers.matpower.matlab import arithmetic
from marketclear.readers.matpower.matlab.arithmetic import CONSTANTS, FUNCTIONS, INDEX_FUNCTIONS, Array
from marketclear.readers.matpower.matlab.syntax import (
    Assignment,
    Brackets,
    Expression,
    Operation,
    Reference,
    Statement,
)
from marketclear.readers.matpower.matlab.tokens import MatlabError, Matrix


@dataclass(frozen=True)
class Variable:
    value: Matrix | str | None  # None: a cell array, which holds only labels
    line: int


class Workspace:
    """Variables by name. A field is held under its whole name, such as mpc.bus."""

    def __init__(self) -> None:
        self.variables: dict[str, Variable] = {}
        self._structs: set[str] = set()
        self._shared: set[str] = set()  # variables whose values another one may hold too
        self._work = 0
        self._ends: list[int] = []  # what `end` stands for in the subscripts being read

    def read(self, statements: list[Statement]) -> bool:
        """Take in statements. False if one of them is `return`."""
        for statement in statements:
            try:
                if not self._read_one(statement):
                    return False
            except MatlabError as error:
                raise MatlabError(error.problem, error.line or statement.line) from None
        return True

    def _read_one(self, statement: Statement) -> bool:
        if not isinstance(statement, Assignment):
            condition = self._array(statement.condition)
            return self.read(statement.then if condition.size and condition.all() else statement.otherwise)
        targets, value, line = statement.targets, statement.value, statement.line
        command = value.name if isinstance(value, Reference) and not value.arguments else ""
        if command in INDEX_FUNCTIONS and 0 < len(targets) <= len(INDEX_FUNCTIONS[command]):
            for target, number in zip(targets, INDEX_FUNCTIONS[command].values(), strict=False):
                self._assign(target, float(number), line)
        elif len(targets) == 1:
            self._assign(targets[0], value, line)
        elif command == "define_constants" and not targets:
            for names in INDEX_FUNCTIONS.values():
                for name, number in names.items():
                    self._assign(Reference(name), float(number), line)
        elif command == "return" and not targets:
            return False
        else:
            subject = f"`{shorten(value.name)}`" if isinstance(value, Reference) else "this statement"
            raise MatlabError(f"{subject} is not understood")
        return True

    def _assign(self, target: Reference, expression: Expression, line: int) -> None:
        if target.arguments is not None:
            self._assign_part(target, self._array(expression))
            return
        if target.name.count(".") > limits.NESTING:
            raise MatlabError(limits.TOO_DEEP)
        owners = {target.name[:at] for at, character in enumerate(target.name) if character == "."}
        if target.name in self._structs or owners & self.variables.keys():
            raise MatlabError(f"`{shorten(target.name)}` mixes a struct with a plain value")
        self._structs |= owners
        if isinstance(expression, Reference):
            self._shared |= {target.name, expression.name}
        self.variables[target.name] = Variable(self._value(expression), line)

    def _assign_part(self, target: Reference, part: Array) -> None:
        whole = self._numeric(Reference(target.name))
        rows, columns = self._subscripts(target, whole.values)
        shape = (len(rows), len(columns))
        is_vector = 1 in shape and 1 in part.shape and part.size == shape[0] * shape[1]
        if part.size != 1 and part.shape != shape and not is_vector:
            raise MatlabError("the two sides of `=` differ in size")
        # A copy that replaces its original costs little. One of a shared matrix is new memory.
        self._spend(whole.values.size // (1 if target.name in self._shared else 100))
        self._shared.discard(target.name)
        values = whole.values.astype(np.result_type(whole.values, part))
        values[np.ix_(rows, columns)] = part.reshape(shape) if is_vector else part
        self.variables[target.name] = Variable(
            Matrix(values, whole.row_lines), self.variables[target.name].line
        )

    def _spend(self, values: float) -> None:
        """Count work before it is done, so that a few short lines cannot fill the memory."""
        if not self._work + values <= limits.COMPUTED_VALUES:
            raise MatlabError(
                f"the statements work on more than the limit of {limits.COMPUTED_VALUES:,} numbers"
            )
        self._work += int(values)

    def _array(self, expression: Expression) -> Array:
        return self._matrix(expression).values

    def _matrix(self, expression: Expression) -> Matrix:
        matrix = self._numeric(expression)
        self._spend(matrix.values.size)
        return matrix

    def _numeric(self, expression: Expression) -> Matrix:
        value = self._value(expression)
        if not isinstance(value, Matrix):
            raise MatlabError("found text or a cell array where numbers are needed")
        return value

    def _value(self, expression: Expression) -> Matrix | str | None:
        if isinstance(expression, float):
            return Matrix(np.array([[expression]]))
        if isinstance(expression, Reference):
            return self._look_up(expression)
        if isinstance(expression, Operation):
            return Matrix(self._operate(expression))
        if isinstance(expression, Brackets):
            return self._join(expression)
        return expression

    def _look_up(self, reference: Reference) -> Matrix | str | None:
        name, arguments = reference.name, reference.arguments
        if name in self.variables:
            if arguments is None:
                return self.variables[name].value
            whole = self._numeric(Reference(name)).values
            return Matrix(whole[np.ix_(*self._subscripts(reference, whole))])
        if name in CONSTANTS and not arguments:
            return Matrix(np.array([[CONSTANTS[name]]]))
        if name == "end" and self._ends and not arguments:
            return self._value(float(self._ends[-1]))
        if name in FUNCTIONS and arguments and len(arguments) == 1:
            return Matrix(arithmetic.apply_unary(name, self._array(arguments[0])))
        raise MatlabError(f"`{shorten(name)}` is not a matrix defined above, nor a supported function")

    def _subscripts(self, reference: Reference, whole: Array) -> list[Array]:
        if not reference.arguments or len(reference.arguments) != 2:
            raise MatlabError(f"`{shorten(reference.name)}` needs two subscripts, row and column")
        chosen = []
        for subscript, length in zip(reference.arguments, whole.shape, strict=True):
            self._ends.append(length)
            is_all = isinstance(subscript, Operation) and not subscript.operands
            chosen.append(
                np.arange(length) if is_all else arithmetic.positions(self._array(subscript), length)
            )
            self._ends.pop()
        self._spend(len(chosen[0]) * len(chosen[1]))
        return chosen

    def _operate(self, operation: Operation) -> Array:
        if operation.symbol == ":":
            return self._range(operation)
        operands = [self._array(operand) for operand in operation.operands]
        if len(operands) == 2:
            return arithmetic.apply_binary(operation.symbol, *operands)
        return arithmetic.apply_unary(operation.symbol, *operands)

    def _range(self, operation: Operation) -> Array:
        ends = [self._array(operand) for operand in operation.operands]
        has_step = any(isinstance(end, Operation) and end.symbol == ":" for end in operation.operands)
        if not ends or has_step or any(end.size != 1 or not float(end.item()).is_integer() for end in ends):
            raise MatlabError("only ranges first:last of whole numbers are supported")
        first, last = (float(end.item()) for end in ends)
        count = max(last - first + 1, 0)
        self._spend(count)
        return first + np.arange(count)[None, :]

    def _join(self, brackets: Brackets) -> Matrix | None:
        blocks: list[Array] = []
        lines: list[int] = []
        for row, line in zip(brackets.rows, brackets.row_lines, strict=True):
            try:
                if brackets.is_cell_array:
                    for item in row:  # unused, but held to the same rules
                        self._value(item)
                elif (block := self._join_row(row)).values.size:
                    if blocks and (width := block.values.shape[1]) != blocks[0].shape[1]:
                        raise MatlabError(
                            f"this row has {width} values, but the first has {blocks[0].shape[1]}"
                        )
                    blocks.append(block.values)
                    lines += block.row_lines or [line] * len(block.values)
            except MatlabError as error:
                raise MatlabError(error.problem, error.line or line) from None
        if brackets.is_cell_array:
            return None
        return Matrix(np.vstack(blocks) if blocks else np.zeros((0, 0)), lines)

    def _join_row(self, row: list[Expression]) -> Matrix:
        if all(isinstance(item, float) for item in row):
            return Matrix(np.array([row], dtype=float))
        parts = [part for part in map(self._matrix, row) if part.values.size]
        if len({len(part.values) for part in parts}) > 1:
            raise MatlabError("the parts of this row differ in height")
        if len(parts) < 2:
            return parts[0] if parts else Matrix(np.zeros((0, 0)))
        return Matrix(np.hstack([part.values for part in parts]))
