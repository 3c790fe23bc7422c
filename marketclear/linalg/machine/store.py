"""Machine code on disk. A damaged file or a full disk costs one compilation, not the run."""

import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

_SEAL = sha256().digest_size
_ROOT = Path(__file__).parents[3]


class Store:
    """The place of one function's code for one `purpose`: its arguments and the processor."""

    def __init__(self, function: Callable[..., Any], purpose: object) -> None:
        source = Path(function.__code__.co_filename)
        sources = folder_digest(source.parent), folder_digest(Path(__file__).parent)
        if not all(sources):
            raise LookupError(source)  # as in a zip file, where nothing would tell two versions apart
        key = repr((function.__qualname__, purpose, sources, sys.implementation.cache_tag))
        name = f"{source.stem}.{function.__name__}-{sha256(key.encode()).hexdigest()[:24]}.nbc"
        self._paths = [folder / name for folder in _folders(source)]

    def read(self) -> bytes | None:
        for path in self._paths:
            with suppress(OSError):
                stored = path.read_bytes()
                if sha256(code := stored[_SEAL:]).digest() == stored[:_SEAL]:
                    return code
        return None

    def write(self, code: bytes) -> None:
        """In the first folder that takes it."""
        for path in self._paths:
            draft = path.with_suffix(f".{os.getpid()}")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(sha256(code).digest() + code)
                draft.replace(path)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()


def _folders(source: Path) -> list[Path]:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    users = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    return [Path(chosen) if chosen else source.parent / "__pycache__", Path(users, "marketclear")]


@cache
def folder_digest(folder: Path) -> str:
    """Of its files and of those that they import: a kernel takes in functions and constants from both."""
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    for module in sorted(set(re.findall(rb"^from (marketclear[\w.]*) import", sources, re.MULTILINE))):
        with suppress(OSError):
            sources += Path(_ROOT, *module.decode().split(".")).with_suffix(".py").read_bytes()
    return sha256(sources).hexdigest() if sources else ""
