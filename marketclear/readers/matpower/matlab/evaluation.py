"""Works out expressions over a set of variables. It does arithmetic on matrices, and nothing else."""

from dataclasses import dataclass

import numpy as np

from marketclear.readers import limits
from marketclear.readers.findings import shorten
from marketclear.readers.matpower.matlab import arithmetic
from marketclear.readers.matpower.matlab.arithmetic import CONSTANTS, FUNCTIONS, Array
from marketclear.readers.matpower.matlab.builders import BUILDERS, build, build_range
from marketclear.readers.matpower.matlab.syntax import Brackets, Expression, Operation, Reference, Unparsed
from marketclear.readers.matpower.matlab.tokens import MatlabError, Matrix


@dataclass(frozen=True)
class Variable:
    value: Matrix | str | Unparsed | None  # Unparsed: not known, and why. None: a cell array of labels
    line: int


def owners_of(name: str) -> list[str]:
    """The structs that a field lies in, the outermost first."""
    return [name[:at] for at, character in enumerate(name) if character == "."]


def is_all(subscript: Expression) -> bool:
    return isinstance(subscript, Operation) and not subscript.operands


class Evaluator:
    def __init__(self, functions: frozenset[str]) -> None:
        self.variables: dict[str, Variable] = {}  # a field is held under its whole name, such as mpc.bus
        self._functions = functions  # those of the file, which hide MATLAB's own
        self._work = 0
        self._ends: list[int] = []  # what `end` stands for in the subscripts being read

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
        if isinstance(expression, Unparsed):
            raise MatlabError(expression.problem, expression.line)
        return expression

    def _look_up(self, reference: Reference) -> Matrix | str | None:
        name, arguments = reference.name, reference.arguments
        for known in (*owners_of(name), name):
            if known in self.variables and isinstance(unknown := self.variables[known].value, Unparsed):
                return self._value(unknown)
        if name in self.variables:
            value = self.variables[name].value
            assert not isinstance(value, Unparsed)
            return value if arguments is None else Matrix(self._part(reference))
        if name in self._functions:
            raise MatlabError(f"`{shorten(name)}` is a function of this file, which is never run")
        if name in CONSTANTS and not arguments:
            return Matrix(np.array([[CONSTANTS[name]]]))
        if name == "end" and self._ends and not arguments:
            return self._value(float(self._ends[-1]))
        if name in FUNCTIONS and arguments and len(arguments) == 1:
            return Matrix(arithmetic.apply_unary(name, self._array(arguments[0])))
        if name in BUILDERS and arguments:
            return Matrix(build(name, [self._array(argument) for argument in arguments], self._spend))
        raise MatlabError(f"`{shorten(name)}` is not a matrix defined above, nor a supported function")

    def _part(self, reference: Reference) -> Array:
        whole = self._numeric(Reference(reference.name)).values
        if len(reference.arguments or ()) != 1:
            return whole[np.ix_(*self._subscripts(reference, whole))]
        (subscript,) = reference.arguments or ()
        chosen = self._subscript(subscript, whole.size)
        part = whole.T.flat[arithmetic.positions(chosen, whole.size)]
        if not is_all(subscript) and 1 in whole.shape and whole.size > 1 and 1 in chosen.shape:
            return part[None, :] if len(whole) == 1 else part[:, None]  # a vector keeps its own direction
        if chosen.dtype == bool:
            return part[None, :] if len(chosen) == 1 else part[:, None]
        return part.reshape(chosen.shape, order="F")

    def _subscript(self, subscript: Expression, length: int) -> Array:
        if is_all(subscript):
            self._spend(length)
            return np.arange(1.0, length + 1)[:, None]
        self._ends.append(length)
        try:
            return self._array(subscript)
        finally:
            self._ends.pop()

    def _subscripts(self, reference: Reference, whole: Array, may_grow: bool = False) -> list[Array]:
        """Rows and columns, counted from 0."""
        if not reference.arguments or len(reference.arguments) != 2:
            raise MatlabError(f"`{shorten(reference.name)}` takes two subscripts, row and column")
        chosen = [
            arithmetic.positions(
                self._subscript(subscript, length), limits.COMPUTED_VALUES if may_grow else length
            )
            for subscript, length in zip(reference.arguments, whole.shape, strict=True)
        ]
        self._spend(len(chosen[0]) * len(chosen[1]))
        return chosen

    def _operate(self, operation: Operation) -> Array:
        operands = list(operation.operands)
        if operation.symbol == ":":
            if operands and isinstance(first := operands[0], Operation) and first.symbol == ":":
                operands[:1] = first.operands
            return build_range([self._array(operand) for operand in operands], self._spend)
        arrays = [self._array(operand) for operand in operands]
        if len(arrays) == 2:
            return arithmetic.apply_binary(operation.symbol, arrays[0], arrays[1], self._spend)
        return arithmetic.apply_unary(operation.symbol, *arrays)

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
