"""Text to tokens. A matrix of plain numbers, which is nearly all of a case, is one token read in bulk."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from marketclear.model.arrays import Floats


class MatlabError(Exception):
    """Something that is not understood. The line is filled in by the statement, if not known sooner."""

    def __init__(self, problem: str, line: int | None = None) -> None:
        super().__init__(problem)
        self.problem = problem
        self.line = line


class Matrix(NamedTuple):
    values: Floats  # always two-dimensional
    row_lines: list[int] | None = None  # where each row was written


class Token(NamedTuple):
    kind: str  # number, name, text, matrix, newline, eof, or the symbol itself
    text: str
    line: int
    spaced: bool  # whether a blank comes before it, which matters between brackets
    matrix: Matrix | None = None


_TOKEN = re.compile(
    r"""(?P<blank>[^\S\n]+|\.\.\.[^\n]*\n?|[%\#][^\n]*)
      | (?P<newline>\n)
      | (?P<number>(?:\d+(?:\.(?![*/^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?)
      | (?P<name>[A-Za-z]\w*)
      | (?P<text>'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+")
      | (?P<symbol>\.[*/^']|[=~<>]=|&&|\|\||.)""",
    re.VERBOSE | re.ASCII,
)
ENDS_VALUE = frozenset(("number", "name", "matrix", ")", "]", "}", "'"))
_BLOCK_COMMENT = re.compile(r"^[ \t]*%([{}])[ \t]*$", re.MULTILINE)
_COMMENT = re.compile(r"%[^\n]*")
_BRACKETED = re.compile(r"\[((?:[-+.;,\s\deE]++|%[^\n]*+|[Ii]nf|NaN|nan)*+)\]", re.ASCII)


def tokenize(text: str) -> Iterator[Token]:
    text = _without_block_comments(text.replace("\N{NO-BREAK SPACE}", " "))
    position, line, spaced, previous = 0, 1, False, ""
    while match := _TOKEN.match(text, position):
        kind, written, matrix = str(match.lastgroup), match.group(), None
        if written[0] == "'" and previous in ENDS_VALUE and not spaced:
            kind = written = "'"  # a transpose, not the start of text
        elif written == "[" and (block := _BRACKETED.match(text, position)):
            matrix = _plain_matrix(block.group(1), line)
            kind, written = ("matrix", block.group()) if matrix else ("[", "[")
        elif kind == "symbol":
            kind = "'" if written == ".'" else written
        if kind != "blank":
            yield Token(kind, "[" if matrix else written, line, spaced, matrix)
            previous = kind
        spaced = kind == "blank"
        position += len(written)
        line += written.count("\n")
    while True:
        yield Token("eof", "", line - text.endswith("\n"), spaced)


def _without_block_comments(text: str) -> str:
    """Blank out what lies between lines of %{ and %}, which may nest. Line numbers stay."""
    if "%{" not in text:
        return text
    kept, depth, start = [], 0, 0
    for mark in _BLOCK_COMMENT.finditer(text):
        if mark.group(1) == "{":
            if depth == 0:
                kept.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth:
            depth -= 1
            if depth == 0:
                kept.append("\n" * text.count("\n", start, mark.end()))
                start = mark.end()
    if depth:
        raise MatlabError("this block comment is never closed", text.count("\n", 0, start) + 1)
    return "".join((*kept, text[start:]))


def _plain_matrix(body: str, first_line: int) -> Matrix | None:
    """None if it takes the parser to say what the body means, or what is wrong with it."""
    if "%" in body:
        body = _COMMENT.sub("", body)
    if "," in body:
        if re.search(r"(?:^|[,;\n])[ \t]*,", body):
            return None
        body = body.replace(",", " ")
    rows, lines = [], []
    for line, written in enumerate(body.split("\n"), first_line):
        for row in written.split(";"):
            if row and not row.isspace():
                rows.append(row)
                lines.append(line)
    with suppress(ValueError):
        return Matrix(np.loadtxt(rows, ndmin=2, comments=None), lines) if rows else None
    return None
