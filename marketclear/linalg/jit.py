"""Hot loops, compiled by numba when they are first called, and kept on disk wherever that is possible."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from threading import RLock
from typing import TYPE_CHECKING, Any, TypeVar, cast

from marketclear.linalg.machine.arguments import classes, describe
from marketclear.linalg.machine.delays import COMPILING
from marketclear.linalg.machine.store import Store, folder_digest

if TYPE_CHECKING:
    from marketclear.linalg.machine.loading import Entry

Function = TypeVar("Function", bound=Callable[..., Any])

_LOCK = RLock()
# Code that is linked wrongly raises nothing, but crashes. So other systems keep to numba's own loading.
_IS_TRIED_SYSTEM = sys.platform == "linux" and os.uname().machine == "x86_64" and sys.maxsize > 2**32


def inner(function: Function) -> Function:
    """Compiles a function that only other compiled functions call."""
    return cast(Function, _Compiled(function, inline=False))


def inlined(function: Function) -> Function:
    """The same, written into its callers: a record of arrays would else be copied at each call."""
    return cast(Function, _Compiled(function, inline=True))


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, with all its arguments by position.

    It releases the interpreter lock, and returns nothing, a number or a tuple of numbers.
    """
    return cast(Function, _Kernel(function, inline=False))


class _Compiled:
    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        self.py_func, self._inline = function, inline

    @cached_property
    def _dispatcher(self) -> Any:
        from marketclear.linalg.machine.dispatchers import for_compiled_callers

        return for_compiled_callers(self.py_func, self._inline)

    @property
    def _numba_type_(self) -> Any:
        """What numba takes it for, where another compiled function calls it."""
        return self._dispatcher._numba_type_


class _Kernel(_Compiled):
    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        super().__init__(function, inline)
        update_wrapper(self, function)
        # Taken at import, since an upgrade may replace the files before the first call.
        folder_digest(Path(function.__code__.co_filename).parent)
        self._entries: dict[str, Entry] = {}
        self._variants: list[tuple[Entry, tuple[object, ...]]] = []

    def __call__(self, *arguments: Any) -> Any:
        for entry, expected in self._variants:
            if (result := entry(arguments, expected)) is not NotImplemented:
                return result
        variant = self._entry_for(arguments), tuple(classes(arguments))
        self._variants.append(variant)
        result = variant[0](arguments, variant[1])
        assert result is not NotImplemented, "the code refuses the arguments that it was made for"
        return result

    def _entry_for(self, arguments: tuple[Any, ...]) -> "Entry":
        description = describe(arguments)
        with _LOCK:
            if description not in self._entries:
                self._entries[description] = self._stored_entry(arguments, description) or self._plain_entry
            return self._entries[description]

    def _stored_entry(self, arguments: tuple[Any, ...], description: str) -> "Entry | None":
        """None if it cannot be had: it leans on internals of numba and llvmlite, which may change."""
        if not _IS_TRIED_SYSTEM:
            return None
        try:
            from marketclear.linalg.machine.loading import load, processor

            store = Store(self.py_func, (description, processor(), os.environ.get("NUMBA_BOUNDSCHECK")))
            if (code := store.read()) is None:
                with COMPILING:
                    from marketclear.linalg.machine.compiling import compile_for

                    store.write(code := compile_for(self._dispatcher, arguments))
            return load(code)
        except Exception:  # a fault of the kernel itself is raised again by the plain entry
            return None

    @cached_property
    def _plain_entry(self) -> "Entry":
        from marketclear.linalg.machine.dispatchers import for_python

        compiled = for_python(self.py_func)
        return lambda arguments, _: compiled(*arguments)


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Calls `announce` once if a kernel has to be built, and never if all come from the cache."""
    COMPILING.announcers.append(announce_once := cache(announce))
    try:
        yield
    finally:
        COMPILING.announcers.remove(announce_once)


def clock_without_compiling() -> float:
    """Seconds on a clock from which each compilation is taken off when it ends."""
    return time.monotonic() - COMPILING.seconds
