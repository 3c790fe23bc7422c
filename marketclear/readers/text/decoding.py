"""Bytes to text, for every format: size limit, encoding and line ends."""

import codecs
import os
from pathlib import Path

from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place
from marketclear.readers.text.packing import unpacked

# The UTF-32 marks come first, since one of them starts with a UTF-16 mark.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAVE_AS_TEXT = "Save it as UTF-8 text (a spreadsheet as CSV or .xlsx)"


def read_text(path: Path, findings: Findings, named_at: Place | None = None) -> str:
    """The text of a file, with LF line ends. `named_at` is where another file refers to it."""
    findings.files[path] = None
    text = _decode(read_bytes(path, named_at), str(path), findings)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        Place(str(path)).refuse("this is not a text file", _SAVE_AS_TEXT)
    return text.lstrip("\ufeff").removesuffix("\x1a")  # DOS ends a file with Ctrl-Z


def read_bytes(path: Path, named_at: Place | None) -> bytes:
    place = named_at or Place(str(path))
    subject = str(path) if named_at else "the file"
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            content = b"" if size > limits.FILE_BYTES else stream.read(size or limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        mend = "Check the path" + (", which is relative to this file" if named_at else "")
        place.refuse(f"cannot read {subject}: {reason.lower()}", mend)
    if max(size, len(content)) > limits.FILE_BYTES:  # a pipe shows its size only once it is read
        place.refuse(f"{subject} is larger than the limit of {limits.FILE_BYTES >> 20} MiB", "Split the case")
    return content


def _decode(content: bytes, file: str, findings: Findings) -> str:
    content = unpacked(content, file)
    encoding = _marked_encoding(content)
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if encoding:
        Place.on_line(file, line).refuse(f"the file starts as {encoding.upper()} but is not", _SAVE_AS_TEXT)
    if _is_mostly_utf8(content):
        Place.on_line(file, line).refuse("the file is UTF-8, but this line is not", "Type its accents again")
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError:
        Place.on_line(file, line).refuse("the file is not UTF-8, UTF-16 or Windows-1252 text", _SAVE_AS_TEXT)
    findings.warnings.append(f"{Path(file).name} is not UTF-8 (line {line}), and was read as Windows-1252")
    return text


def _is_mostly_utf8(content: bytes) -> bool:
    """Whether more characters beyond ASCII are valid UTF-8 than not. Windows-1252 would garble those."""
    valid = content.decode("utf-8", "ignore")
    return len(valid) - len(valid.encode("ascii", "ignore")) > len(content) - len(valid.encode())


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero half of its Latin letters.
    even, odd = content[0:400:2], content[1:400:2]
    if 2 * odd.count(0) > len(odd):
        return "utf-16-le"
    return "utf-16-be" if 2 * even.count(0) > len(even) else None
