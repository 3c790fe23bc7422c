"""scipy's BLAS and LAPACK without the rest of `scipy.linalg`, whose import outlasts a small solve."""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from os.path import join
from types import ModuleType

import scipy


def _routines(name: str) -> ModuleType:
    """The extension module behind `scipy.linalg.NAME` or, if it is no longer there, that module itself."""
    extension = f"scipy.linalg._f{name}"
    spec = PathFinder.find_spec(extension, [join(folder, "linalg") for folder in scipy.__path__])
    if "scipy.linalg" in sys.modules or spec is None or spec.loader is None:
        return import_module(f"scipy.linalg.{name}")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


blas, lapack = _routines("blas"), _routines("lapack")
