"""Tokens to expressions, by recursive descent with MATLAB's precedence."""

from collections import deque
from typing import NoReturn

from marketclear.readers import limits
from marketclear.readers.findings import shorten
from marketclear.readers.matpower.matlab.syntax import Brackets, Expression, Operation, Reference
from marketclear.readers.matpower.matlab.tokens import MatlabError, Token, tokenize

_LEVELS = ("||", "&&", "|", "&", "== ~= < <= > >=", ":", "+ -", "* / .* ./", "", "^ .^")
_PRECEDENCE = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols.split()}
_SIGN_LEVEL = _LEVELS.index("")  # a sign binds less than a power: -2^2 is -4
SEPARATORS = (";", ",", "newline")


class ExpressionParser:
    def __init__(self, text: str) -> None:
        self._tokens = tokenize(text)
        self._ahead = deque((next(self._tokens), next(self._tokens)))
        self._taken: list[Token] = []  # of the statement being read
        self._depth = 0

    @property
    def _next(self) -> Token:
        return self._ahead[0]

    def _take(self) -> Token:
        self._ahead.append(next(self._tokens))
        self._taken.append(self._ahead.popleft())
        return self._taken[-1]

    def _accept(self, kind: str) -> bool:
        return self._next.kind == kind and bool(self._take())

    def _expect(self, *kinds: str) -> Token:
        return self._take() if self._next.kind in kinds else self._unexpected()

    def _unexpected(self) -> NoReturn:
        token = self._next
        what = {"eof": "end of the file", "newline": "end of the line"}.get(token.kind)
        raise MatlabError(f"unexpected {what or shorten(repr(token.text))}", token.line)

    def _skip_separators(self) -> None:
        while self._next.kind in SEPARATORS:
            self._take()

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise MatlabError(limits.TOO_DEEP, self._next.line)

    def _expression(self, level: int = 0, in_brackets: bool = False) -> Expression:
        depth = self._depth
        self._descend()
        left = self._signed(level, in_brackets)
        while _PRECEDENCE.get(symbol := self._next.kind, -1) >= level:
            if in_brackets and symbol in ("+", "-") and self._next.spaced and not self._ahead[1].spaced:
                break  # [1 -2] holds two values, [1 - 2] one
            self._take()
            left = Operation(symbol, (left, self._expression(_PRECEDENCE[symbol] + 1, in_brackets)))
            self._descend()  # a long chain makes as deep a tree as nesting does
        self._depth = depth
        return left

    def _signed(self, level: int, in_brackets: bool) -> Expression:
        if self._next.kind in ("+", "-", "~"):
            return Operation(self._take().kind, (self._expression(max(level, _SIGN_LEVEL), in_brackets),))
        operand = self._operand(in_brackets)
        return Operation("'", (operand,)) if self._accept("'") else operand

    def _operand(self, in_brackets: bool) -> Expression:
        token = self._expect("number", "text", "matrix", "name", "(", "[", "{")
        if token.matrix:
            return token.matrix
        if token.kind == "number":
            if self._next.kind in ("number", "name") and not self._next.spaced:
                self._unexpected()
            return float(token.text.lower().replace("d", "e"))
        if token.kind == "text":
            return token.text[1:-1]
        if token.kind == "name":
            return self._reference(token.text, in_brackets)
        if token.kind == "(":
            inner = self._expression()
            self._expect(")")
            return Operation("(", (inner,))  # keeps (a:b):c apart from a:b:c
        return self._brackets(token)

    def _reference(self, name: str, in_brackets: bool) -> Reference:
        parts = [name]
        while self._accept("."):
            parts.append(self._expect("name").text)
        if (in_brackets and self._next.spaced) or not self._accept("("):
            return Reference(".".join(parts))
        arguments: list[Expression] = []
        while not self._accept(")"):
            if arguments:
                self._expect(",")
            arguments.append(Operation(":", ()) if self._accept(":") else self._expression())
        return Reference(".".join(parts), tuple(arguments))

    def _brackets(self, opening: Token) -> Brackets:
        closing = "]" if opening.kind == "[" else "}"
        brackets = Brackets([], [], is_cell_array=closing == "}")
        while not self._accept(closing):
            if self._next.kind in (";", "newline"):
                self._take()
                continue
            brackets.row_lines.append(self._next.line)
            brackets.rows.append([])
            while self._next.kind not in (";", "newline", closing):
                if self._next.kind in ("eof", "="):
                    raise MatlabError(f"this {opening.kind} is never closed", opening.line)
                brackets.rows[-1].append(self._expression(in_brackets=True))
                if not (
                    self._accept(",") or self._next.spaced or self._next.kind in (*SEPARATORS, closing, "eof")
                ):
                    self._unexpected()
        return brackets
