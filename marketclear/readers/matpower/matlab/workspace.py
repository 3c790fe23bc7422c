"""Works out the variables that a script defines.

A statement that is not understood is skipped, and all that it could assign to becomes unknown, as does
all that is later computed from that. Whoever needs an unknown value refuses the file. A statement that could
change any variable at all, such as `eval` or the name of a script, is refused at once.
"""

from collections.abc import Iterator

from marketclear.readers.findings import shorten
from marketclear.readers.matpower.matlab.arithmetic import INDEX_FUNCTIONS
from marketclear.readers.matpower.matlab.assignment import Assigner
from marketclear.readers.matpower.matlab.evaluation import Variable
from marketclear.readers.matpower.matlab.syntax import (
    Assignment,
    Block,
    Reference,
    Script,
    Statement,
    Unparsed,
)
from marketclear.readers.matpower.matlab.tokens import MatlabError, Matrix

_MOST_REPEATS = 100_000  # statements that the loops of one file come to
# A function returns a value and leaves its caller's variables alone, but for these.
_REACH_ANYWHERE = {
    *("eval", "evalc", "evalin", "assignin", "feval", "builtin", "str2func"),
    *("run", "source", "input", "system", "unix", "dos"),
}
# A bare command is there for its side effects, so only those known to be harmless are skipped.
_HARMLESS = {
    *("addpath", "assert", "clc", "disp", "display", "format", "fprintf", "rng", "tic", "toc", "warning"),
    *("axis", "close", "figure", "grid", "hold", "legend", "plot", "title", "xlabel", "ylabel"),
    *("save", "savecase"),
}
_JUMPS = ("break", "continue")
_CLEARS = ("clear", "clearvars")


class Workspace(Assigner):
    def __init__(self, script: Script) -> None:
        super().__init__(script.functions)
        self.skipped: dict[int, str] = {}  # why, by line
        self._repeats = 0
        self._read(script.statements)

    def _read(self, statements: list[Statement]) -> bool:
        """Take in statements. False if one of them is `return`."""
        for statement in statements:
            head = statement.head if isinstance(statement, Block) else statement
            try:
                branches = self._read_one(statement)
            except MatlabError as error:
                self._skip(statement, Unparsed(error.problem, error.line or head.line))
                self.skipped.setdefault(head.line, error.problem)
            else:
                if branches is None or not all(map(self._read, branches)):
                    return False
        return True

    def _read_one(self, statement: Statement) -> Iterator[list[Statement]] | None:
        """What is to be read next on its account; None after `return`."""
        if isinstance(statement, Block):
            return self._enter(statement)
        if statement.targets:
            self._assign_all(statement)
        elif statement.words == ("return",):
            return None
        else:
            self._obey(statement)
        return iter(())

    def _enter(self, block: Block) -> Iterator[list[Statement]]:
        head = block.head
        if block.keyword == "if" and not head.targets:
            condition = self._array(head.value)
            return iter([block.body if condition.size and condition.all() else block.otherwise])
        if block.keyword != "for" or len(head.targets) != 1 or head.targets[0].arguments is not None:
            raise MatlabError(f"`{block.keyword}` is not supported here")
        body = list(_simple_statements(block.body))
        if jump := next((each.words[0] for each in body if each.words[:1] and each.words[0] in _JUMPS), None):
            raise MatlabError(f"a loop with `{jump}` is not supported")
        values = self._array(head.value)
        repeats = self._repeats + values.shape[1] * (len(body) + 1)
        if repeats > _MOST_REPEATS:
            raise MatlabError(f"the loops come to more than the limit of {_MOST_REPEATS:,} statements")
        self._repeats = repeats

        def turns() -> Iterator[list[Statement]]:
            self._set(head.targets[0].name, Variable(Matrix(values[:0, :0]), head.line))
            for column in values.T:
                self._set(head.targets[0].name, Variable(Matrix(column[:, None]), head.line))
                yield block.body

        return turns()

    def _assign_all(self, statement: Assignment) -> None:
        targets, value, line = statement.targets, statement.value, statement.line
        function = value.name if isinstance(value, Reference) and self._is_built_in(value.name) else ""
        if function in INDEX_FUNCTIONS and len(targets) <= len(INDEX_FUNCTIONS[function]):
            for target, number in zip(targets, INDEX_FUNCTIONS[function].values(), strict=False):
                self._assign(target, float(number), line)
        elif len(targets) == 1:
            self._assign(targets[0], value, line)
        elif function == "size" and len(targets) == (lengths := self._array(value)).size:
            for target, length in zip(targets, lengths.flat, strict=True):
                self._assign(target, float(length), line)
        else:
            self._value(value)  # which says best what is wrong with it
            raise MatlabError("this has more results than are supported")

    def _obey(self, statement: Assignment) -> None:
        command, *arguments = statement.words or ("",)
        if command == "define_constants" and not arguments:
            for names in INDEX_FUNCTIONS.values():
                for name, number in names.items():
                    self._assign(Reference(name), float(number), statement.line)
        elif command in _CLEARS and not self.variables:
            pass  # as scripts begin
        elif isinstance(statement.value, Unparsed) and command not in _HARMLESS:
            self._value(statement.value)
        else:
            subject = f"`{shorten(command)}`" if command else "this statement"
            raise MatlabError(f"{subject} is not understood")

    def _is_built_in(self, name: str) -> bool:
        return name not in self.variables and name not in self._structs and name not in self._functions

    def _skip(self, statement: Statement, why: Unparsed) -> None:
        for each in _simple_statements([statement]):
            reaching = (_REACH_ANYWHERE | self._functions).intersection(each.words) - self.variables.keys()
            if reaching:
                raise MatlabError(
                    f"`{shorten(min(reaching))}` could change any data, and is never run", each.line
                )
            if not each.targets and not self._is_harmless(each, isinstance(statement, Block)):
                raise MatlabError(why.problem, why.line)
            for target in each.targets:
                earlier = self.variables.get(target.name)
                if not (target.arguments and earlier and isinstance(earlier.value, Unparsed)):
                    self._set(target.name, Variable(why, each.line))

    def _is_harmless(self, command: Assignment, in_block: bool) -> bool:
        word = command.words[0] if command.words else ""
        if command.is_head or (in_block and word in (*_JUMPS, "error")):
            return True
        is_shown = not self._is_built_in(word) and not isinstance(
            command.value, Unparsed
        )  # a variable, printed
        return word in _HARMLESS or is_shown


def _simple_statements(statements: list[Statement]) -> Iterator[Assignment]:
    for statement in statements:
        if isinstance(statement, Block):
            yield statement.head
            yield from _simple_statements(statement.body + statement.otherwise)
        else:
            yield statement
