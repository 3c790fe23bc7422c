"""Trims what a short run spends on importing."""

import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

_UNUSED = ("ctypeslib", "f2py", "fft", "polynomial", "random", "testing")


def defer_unused_numpy() -> None:
    """Importing scipy touches every submodule of numpy. Let the slow ones load only if they are used."""
    import numpy

    for name in _UNUSED:
        spec = None if f"numpy.{name}" in sys.modules else find_spec(f"numpy.{name}")
        if spec is not None and spec.loader is not None:
            spec.loader = LazyLoader(spec.loader)
            module = sys.modules[spec.name] = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
