"""Functions as numba's own dispatchers: for compiled callers, and for Python wherever stored code fails."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, event

from marketclear.linalg.machine.delays import COMPILING
from marketclear.linalg.machine.store import folder_digest

# Kernels work in arrays that their callers allocate, so they can do without reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def for_compiled_callers(function: Callable[..., Any], inline: bool) -> Any:
    return numba.njit(no_cpython_wrapper=True, forceinline=inline, **_OPTIONS)(function)


def for_python(function: Callable[..., Any]) -> Any:
    # numba watches only this function's own file, and would miss a change to one that it calls.
    function.__qualname__ += "_" + folder_digest(Path(function.__code__.co_filename).parent)[:12]
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no writable cache folder: compile in every run
        compiled._cache = _KernelCache(function)
    return compiled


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


class _Listener(event.Listener):
    def on_start(self, _: object) -> None:
        COMPILING.__enter__()

    def on_end(self, _: object) -> None:
        COMPILING.__exit__()


event.register("numba:compile", _Listener())
