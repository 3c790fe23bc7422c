"""Tokens to statements. Of one that cannot be parsed, it finds the end and what it assigns to."""

from collections.abc import Iterator
from itertools import pairwise

from marketclear.readers.matpower.matlab.expressions import SEPARATORS, ExpressionParser
from marketclear.readers.matpower.matlab.syntax import (
    Assignment,
    Block,
    Brackets,
    Expression,
    Reference,
    Script,
    Statement,
    Unparsed,
)
from marketclear.readers.matpower.matlab.tokens import ENDS_VALUE, MatlabError, Token

_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")
_BRANCHES = ("else", "elseif", "case", "otherwise", "catch")
_OPENINGS = ("if", "for", "parfor", "while", "switch", "try", "function")
_KEYWORDS = frozenset((*_ENDS, *_BRANCHES, *_OPENINGS))
_CLOSINGS = {"(": ")", "[": "]", "{": "}"}


def parse(text: str) -> Script:
    return _Parser(text).script()


class _Parser(ExpressionParser):
    def script(self) -> Script:
        self._functions: set[str] = set()
        self._skip_separators()
        outputs = self._function_line() if self._next.text == "function" else ()
        statements = self._statements()
        if outputs and self._next.text in _ENDS:
            self._take()
            if self._statements():  # only further functions may follow
                raise MatlabError("there are statements after the end of the function", self._taken[-1].line)
        self._expect("eof")
        return Script(outputs, statements, frozenset(self._functions))

    def _function_line(self) -> tuple[str, ...]:
        line = self._take().line
        outputs = _targets(self._operand(in_brackets=False), line)
        self._expect("=")
        while self._next.kind not in ("newline", ";", "eof"):
            self._expect("name", "number", "(", ")", "-", ".", ",")  # people name it as they name the file
        return tuple(output.name for output in outputs)

    def _statements(self) -> list[Statement]:
        statements: list[Statement] = []
        self._skip_separators()
        while self._next.kind != "eof" and self._next.text not in (*_ENDS, *_BRANCHES):
            if self._next.text == "function":
                self._further_function()
            else:
                statements.append(self._block() if self._next.text in _OPENINGS else self._simple())
            self._skip_separators()
        return statements

    def _further_function(self) -> None:
        """Only its name is kept. Without an `end`, it lasts to the next one or to the end of the file."""
        self._descend()
        self._take()
        head = self._simple()
        self._functions.update(head.words[len(head.targets) :][:1])
        self._statements()
        if self._next.text in _ENDS:
            self._take()
        self._depth -= 1

    def _block(self) -> Block:
        self._descend()
        opening = self._take()
        keyword = "if" if opening.text == "elseif" else opening.text
        if keyword == "try":
            head = Assignment(opening.line, (), (), 1.0, is_head=True)
        else:
            head = self._simple(is_head=True)
        body = self._statements()
        otherwise: list[Statement] = []
        if keyword == "if" and self._next.text == "elseif":
            otherwise = [self._block()]  # it takes the `end` of both
        else:
            while self._next.text in _BRANCHES and (keyword != "if" or self._next.text == "else"):
                if self._take().text == "case":
                    otherwise.append(Block("case", self._simple(is_head=True), [], []))
                elif self._taken[-1].text == "catch" and self._ahead[1].kind == "newline":
                    self._accept("name")  # the variable for the error
                otherwise += self._statements()
            if self._take().text not in _ENDS:
                raise MatlabError(f"this `{opening.text}` has no `end`", opening.line)
        self._depth -= 1
        return Block(keyword, head, body, otherwise)

    def _simple(self, is_head: bool = False) -> Assignment:
        self._taken, depth, line = [], self._depth, self._next.line
        targets: tuple[Reference, ...] = ()
        try:
            value = self._expression()
            if self._accept("="):
                targets, value = _targets(value, line), self._expression()
            if self._next.kind not in (*SEPARATORS, "eof") and not (is_head and self._next.kind == "name"):
                self._unexpected()
        except MatlabError as error:
            self._depth = depth
            if not self._reaches_its_end():
                raise
            targets, value = tuple(_assigned_in(self._taken)), Unparsed(error.problem, error.line or line)
        return Assignment(line, tuple(_words(self._taken)), targets, value, is_head)

    def _reaches_its_end(self) -> bool:
        """Take the rest of a statement. False unless this is surely one statement, and all of it."""
        unclosed: list[str] = []
        previous, assignments, at = "", 0, 0
        while at < len(self._taken) or unclosed or self._next.kind not in (*SEPARATORS, "eof"):
            token = self._taken[at] if at < len(self._taken) else self._take()
            in_matrix = bool(unclosed) and unclosed[-1] != ")"
            if token.kind in _CLOSINGS:
                unclosed.append(_CLOSINGS[token.kind])
            elif token.kind in _CLOSINGS.values() and (not unclosed or unclosed.pop() != token.kind):
                return False
            assignments += token.kind == "="
            if (
                token.kind in ("eof", "!")
                or (token.kind == "=" and (unclosed or assignments > 1))
                or (token.kind in (";", "newline") and not in_matrix)
                or (token.text in _KEYWORDS and not unclosed and previous != ".")
                # `x ' ...` may be a transpose, and then what looks like text is code.
                or (token.kind == "text" and previous in ENDS_VALUE and not in_matrix and assignments)
            ):
                return False
            previous, at = token.kind, at + 1
        return True


def _targets(left: Expression, line: int) -> tuple[Reference, ...]:
    written = left.rows[0] if isinstance(left, Brackets) and len(left.rows) == 1 else [left]
    targets = tuple(target for target in written if isinstance(target, Reference))
    if len(targets) < len(written):
        raise MatlabError("only a variable or a field can be assigned to", line)
    return targets


def _words(tokens: list[Token]) -> Iterator[str]:
    for previous, token in pairwise([Token("", "", 0, False), *tokens]):
        if token.kind == "name" and previous.kind != ".":
            yield token.text
        elif token.kind == "text":
            yield token.text[1:-1]


def _assigned_in(tokens: list[Token]) -> Iterator[Reference]:
    """The variables or fields before `=`, each as far as it is spelt out: all of mpc for mpc.(name)."""
    kinds = [token.kind for token in tokens]
    depth = -1 if kinds[:1] in (["["], ["("]) else 0
    for at in range(kinds.index("=") if "=" in kinds else 0):
        depth += (kinds[at] in _CLOSINGS) - (kinds[at] in _CLOSINGS.values())
        if kinds[at] == "name" and depth <= 0 and kinds[at - 1 : at] != ["."]:
            end = at + 1
            while kinds[end : end + 2] == [".", "name"]:
                end += 2
            yield Reference("".join(token.text for token in tokens[at:end]))
