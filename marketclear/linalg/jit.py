"""Hot loops, compiled by numba when they are first called, and kept on disk wherever that is possible."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, update_wrapper
from threading import RLock
from typing import TYPE_CHECKING, Any, TypeVar, cast

from marketclear.linalg.machine.arguments import classes, describe

if TYPE_CHECKING:
    from marketclear.linalg.machine.loading import Code, Entry

Function = TypeVar("Function", bound=Callable[..., Any])

_LOCK = RLock()
_announcers: list[Callable[[], None]] = []
_compiling_seconds = 0.0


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
        from marketclear.linalg.machine.compiling import dispatcher

        return dispatcher(self.py_func, self._inline)

    @property
    def _numba_type_(self) -> Any:
        """What numba takes it for, where another compiled function calls it."""
        return self._dispatcher._numba_type_


class _Kernel(_Compiled):
    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        super().__init__(function, inline)
        update_wrapper(self, function)
        self._entries: dict[str, Entry] = {}
        self._variants: list[tuple[Entry, tuple[object, ...]]] = []

    def __call__(self, *arguments: Any) -> Any:
        for entry, expected in self._variants:
            if (result := entry(arguments, expected)) is not NotImplemented:
                return result
        entry, expected = self._entry_for(arguments), tuple(classes(arguments))
        self._variants.append((entry, expected))
        result = entry(arguments, expected)
        assert result is not NotImplemented, "the code refuses the arguments that it was made for"
        return result

    def _entry_for(self, arguments: tuple[Any, ...]) -> "Entry":
        from marketclear.linalg.machine.loading import load
        from marketclear.linalg.machine.store import Store

        description = describe(arguments)
        with _LOCK:
            if description not in self._entries:
                store = Store(self.py_func, description)
                if not (code := store.read()):
                    store.write(code := self._compile(arguments))
                self._entries[description] = load(code)
            return self._entries[description]

    def _compile(self, arguments: tuple[Any, ...]) -> "Code":
        global _compiling_seconds
        for announce in _announcers:
            announce()
        started = time.monotonic()
        from marketclear.linalg.machine.compiling import compile_for

        code = compile_for(self._dispatcher, arguments)
        _compiling_seconds += time.monotonic() - started
        return code


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Calls `announce` once if a kernel has to be built, and never if all come from the cache."""
    _announcers.append(announce_once := cache(announce))
    try:
        yield
    finally:
        _announcers.remove(announce_once)


def clock_without_compiling() -> float:
    """Seconds on a clock from which each compilation is taken off when it ends."""
    return time.monotonic() - _compiling_seconds
