"""Aligned, styled text for the console. Text is never read as markup, and numbers are never cut short."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple


class Span(NamedTuple):
    text: str
    style: str = ""  # in rich's words, such as "bold" or "red"


Line = list[Span]
Cell = str | Span

HEADING_STYLE = "bold cyan"
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Spell out the characters with which a name could steer the terminal."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def heading(title: str, remark: str = "") -> list[Line]:
    """A blank line and a title."""
    return [[], [Span(title, HEADING_STYLE), Span(f"  {remark}" if remark else "", "dim")]]


def note(text: str) -> Line:
    return [Span(f"  {text}", "dim")]


def grid(header: Sequence[str], rows: Iterable[Sequence[Cell]], left: Collection[int] = (0,)) -> list[Line]:
    """Set cells in columns, flush right but for the columns in `left`. The header may be empty."""
    titles = [[Span(title, "bold") for title in header]] if header else []
    spans = [[_as_span(cell) for cell in row] for row in (*titles, *rows)]
    widths = [max(_width(span.text) for span in column) for column in zip(*spans, strict=True)]
    return [
        [_padded(span, widths[column], column in left) for column, span in enumerate(row)] for row in spans
    ]


def render(lines: Iterable[Line], colour: bool = False) -> str:
    """The text of the lines, with escape codes for their styles if `colour`."""
    show = _styled if colour else _plain
    return "".join("".join(map(show, line)).rstrip() + "\n" for line in lines)


def _as_span(cell: Cell) -> Span:
    return Span(printable(cell)) if isinstance(cell, str) else Span(printable(cell.text), cell.style)


def _padded(span: Span, width: int, flush_left: bool) -> Span:
    padding = " " * (width - _width(span.text))
    return Span("  " + (span.text + padding if flush_left else padding + span.text), span.style)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _plain(span: Span) -> str:
    return printable(span.text)


def _styled(span: Span) -> str:
    from rich.style import Style

    return Style.parse(span.style).render(_plain(span)) if span.style else _plain(span)
