"""Compilation of hot loops with numba, cached on disk wherever that is possible."""

import hashlib
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels work in arrays that their callers allocate, so they can do without reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """Compiles a function that only other compiled functions call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """The same, written into its callers: a record of arrays would else be copied at each call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It releases the interpreter lock."""
    # numba watches only this function's own file, and would miss a change to one that it calls.
    function.__qualname__ += "_" + _source_digest(Path(function.__code__.co_filename).parent)
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no writable cache folder: compile in every run
        compiled._cache = _KernelCache(function)
    return cast(Function, compiled)


class _KernelCache(caching.FunctionCache):
    """A damaged cache or a full disk costs one compilation, not the run."""

    def load_overload(self, signature: object, context: object) -> object:
        # numba would first set up its whole compiler, which takes longer than most solves.
        try:
            return self._load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise nearly anything
            with suppress(OSError):
                self.flush()  # saving reads the index first, so it would fail in every run too
            return None

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, result)


@cache
def _source_digest(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources).hexdigest()[:12]


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Calls `announce` once if a kernel has to be built, and never if all come from the cache."""
    announce_once = cache(announce)

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            announce_once()

        def on_end(self, _: object) -> None:
            """Only the start matters."""

    with event.install_listener("numba:compile", Listener()):
        yield


_COMPILING = event.TimingListener()
event.register("numba:compile", _COMPILING)


def clock_without_compiling() -> float:
    """Seconds on a clock from which each compilation is taken off when it ends."""
    return time.monotonic() - (_COMPILING.duration if _COMPILING.done else 0.0)
