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


@dataclass(frozen=True, slots=True)
class Unparsed:
    """Something whose end is known, but not its meaning."""

    problem: str
    line: int


Expression = float | str | Matrix | Reference | Operation | Brackets | Unparsed


@dataclass(frozen=True, slots=True)
class Assignment:
    line: int
    words: tuple[str, ...]  # the names and texts in it, in order, but for those of fields
    targets: tuple[Reference, ...]  # none for a bare command
    value: Expression
    is_head: bool = False  # of a block


@dataclass(frozen=True, slots=True)
class Block:
    """An `if`, a `for`, or one that is never worked out, such as `while`."""

    keyword: str
    head: Assignment  # the condition, or the variable of a loop with its values
    body: "list[Statement]"
    otherwise: "list[Statement]"


Statement = Assignment | Block


@dataclass(frozen=True)
class Script:
    outputs: tuple[str, ...]  # of the function line, if there is one
    statements: list[Statement]
    functions: frozenset[str]  # the further ones that the file defines
