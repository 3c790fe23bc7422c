"""The statements and expressions that are understood."""

from dataclasses import dataclass

from marketclear.readers.matpower.matlab.tokens import Matrix


@dataclass(frozen=True, slots=True)
class Reference:
    """A variable, a field such as mpc.bus, or a function; with subscripts or arguments, if any."""

    name: str
    arguments: "tuple[Expression, ...] | None" = None


@dataclass(frozen=True, slots=True)
class Operation:
    symbol: str  # ":" without operands is a whole row or column
    operands: "tuple[Expression, ...]"


@dataclass(frozen=True, slots=True)
class Brackets:
    rows: "list[list[Expression]]"
    row_lines: list[int]
    is_cell_array: bool


Expression = float | str | Matrix | Reference | Operation | Brackets


@dataclass(frozen=True, slots=True)
class Assignment:
    line: int
    targets: tuple[Reference, ...]  # none for a bare command
    value: Expression


@dataclass(frozen=True, slots=True)
class Conditional:
    line: int
    condition: Expression
    then: "list[Statement]"
    otherwise: "list[Statement]"


Statement = Assignment | Conditional


@dataclass(frozen=True)
class Script:
    outputs: tuple[str, ...]  # of the function line, if there is one
    statements: list[Statement]
