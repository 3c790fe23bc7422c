"""What a converted case says of its origin. The licences of public data ask that it be kept."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from marketclear.readers.findings import Findings
from marketclear.readers.text.decoding import read_text
from marketclear.readers.text.packing import without_gz

_COMMENT_MARKS = {".m": "%", ".yaml": "#", ".yml": "#"}


def origin_comments(files: Sequence[Path]) -> Iterator[str]:
    """The names of the files, and the comments with which each of them starts."""
    yield f"Converted by marketclear from {', '.join(file.name for file in files)}."
    for file in files:
        if mark := _COMMENT_MARKS.get(without_gz(file).suffix.lower()):
            yield from _header(read_text(file, Findings()), mark)


def _header(text: str, mark: str) -> list[str]:
    lines = map(str.strip, text.split("\n"))
    top = takewhile(lambda line: not line or line.startswith((mark, "function")), lines)
    return [line.lstrip(mark).removeprefix(" ") for line in top if line.startswith(mark)]
