"""Writing to disk without losing what is there."""

import itertools
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from marketclear.model.errors import MarketClearError, OptionError


def require_writable_folder(folder: Path) -> None:
    """Raise OptionError unless files can be made in `folder`, which need not exist yet. Leaves nothing."""
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.is_symlink() or path.exists())
        if not nearest.is_dir():
            raise OptionError(f"cannot write to {folder}: {nearest} is not a folder")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OptionError(f"cannot write to {folder}: {error.strerror}") from None


def require_writable_file(path: Path) -> None:
    require_writable_folder(path.parent)
    if os.path.isdir(path):
        raise OptionError(f"cannot write {path}: it is a folder")


@contextmanager
def reporting_failure(path: Path) -> Iterator[None]:
    """Turn a refusal of the system, such as a full disk, into a message about `path`."""
    try:
        yield
    except OSError as error:
        raise MarketClearError(f"cannot write {path}: {error.strerror or error}") from None


def replace_file(path: Path, content: bytes) -> None:
    """Leave either the old file or the whole new one."""
    draft = path.with_name(f".marketclear-{os.getpid()}.part")
    with reporting_failure(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def replace_with_backup(path: Path, content: bytes) -> Path | None:
    """As `replace_file`, but first copy a file that differs to a free name, which is returned."""
    backup = None
    with reporting_failure(path):
        if path.is_file() and path.read_bytes() != content:
            names = (f"{path.name}.bak{number if number > 1 else ''}" for number in itertools.count(1))
            backup = next(free for free in map(path.with_name, names) if not os.path.lexists(free))
    try:
        if backup is not None:
            with reporting_failure(backup):
                shutil.copy2(path, backup)
        replace_file(path, content)
    except MarketClearError:
        if backup is not None:  # the file itself is still there
            with suppress(OSError):
                backup.unlink()
        raise
    return backup


@contextmanager
def sole_writer(folder: Path, wait: bool = True) -> Iterator[None]:
    """Make other runs that write to `folder` wait, where the system can lock a folder.

    Without `wait`, raise OptionError if one of them is there first.
    """
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(folder, os.O_RDONLY)
    try:
        with suppress(OSError):  # some network file systems have no locks
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                raise OptionError(
                    f"another run is writing to {folder}. Wait, or choose another folder"
                ) from None
        yield
    finally:
        os.close(handle)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a plain `kill` until the block has ended."""
    held: list[int] = []
    previous = {}
    with suppress(ValueError):  # only the main thread may set handlers, and only it is interrupted
        for number in (signal.SIGINT, signal.SIGTERM):
            previous[number] = signal.signal(number, lambda caught, _: held.append(caught))
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])
