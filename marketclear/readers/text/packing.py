"""Gzipped files, and the format of a file whose name does not tell it."""

import gzip
import io
import json
import re
import zlib
from pathlib import Path

from marketclear.readers import limits
from marketclear.readers.findings import Place

_GZIP_MARK = b"\x1f\x8b"
_MATLAB_START = re.compile(r"(?:\s|%[^\n]*+)*+(?:function\b[^\n:]*=|mpc\.\w+ *=)")


def unpacked(content: bytes, file: str) -> bytes:
    if not content.startswith(_GZIP_MARK):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as stream:
            content = stream.read(limits.FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        Place(file).refuse(f"the gzip file is damaged: {str(error).lower()}", "Download or pack it again")
    if len(content) > limits.FILE_BYTES:
        Place(file).refuse(
            f"it unpacks to more than the limit of {limits.FILE_BYTES >> 20} MiB", "Split the case"
        )
    return content


def without_gz(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def format_of(path: Path, text: str) -> str:
    """The usual suffix of its format."""
    suffix = without_gz(path).suffix.lower()
    if suffix in (".m", ".json", ".yaml", ".yml"):
        return suffix
    if _MATLAB_START.match(text):
        return ".m"
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return ".yaml"
    return ".json"
