"""The two installed programs. Nothing heavy is imported here: `clear` may only want to clear the screen."""

import atexit
import gc
import os
import re
import sys

_SCREEN_OPTION = re.compile(r"-(?=.)[xV]*(?P<terminal>T.*)?")
_TRIED = "MARKETCLEAR_HANDED_OVER"
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def marketclear() -> None:
    # The solvers hold BLAS to one thread, so starting its pool would only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and little garbage. Searching them, also at exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    _keep_freed_memory()

    from marketclear.cli.main import run

    run()


def _keep_freed_memory() -> None:
    """glibc would hand each large array back to the system, and fault the next one in page by page."""
    if sys.platform == "linux":
        import ctypes

        if set_option := getattr(ctypes.CDLL(None), "mallopt", None):
            set_option(_M_MMAP_THRESHOLD, 32 << 20)
            set_option(_M_TRIM_THRESHOLD, 256 << 20)


def clear() -> None:
    """The same program, unless the call is meant for the terminal's own `clear`."""
    completing = "_CLEAR_COMPLETE" in os.environ
    if not completing and _is_for_the_screen(sys.argv[1:]):
        _hand_over()
    marketclear()


def _is_for_the_screen(arguments: list[str]) -> bool:
    remaining = iter(arguments)
    for argument in remaining:
        option = _SCREEN_OPTION.fullmatch(argument)
        if not option or (option["terminal"] == "T" and next(remaining, None) is None):
            return False
    return True


def _hand_over() -> None:
    """Become the next `clear` on PATH, if there is one.

    That may be another install of this program, or a shim that leads back here, so those tried are passed on.
    """
    tried = [*os.environ.get(_TRIED, "").split(os.pathsep), os.path.realpath(sys.argv[0])]
    for folder in filter(None, os.get_exec_path()):
        program = os.path.join(folder, "clear")
        target = os.path.realpath(program)
        if target not in tried and os.path.isfile(program) and os.access(program, os.X_OK):
            environment = {**os.environ, _TRIED: os.pathsep.join([*tried, target])}
            try:
                os.execve(program, [program, *sys.argv[1:]], environment)
            except OSError:  # such as a script whose interpreter is gone
                continue
