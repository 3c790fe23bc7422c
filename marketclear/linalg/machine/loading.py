"""Machine code for this processor, made callable."""

import ctypes
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from llvmlite import binding

ENTRY = "marketclear_entry"

# Takes the arguments and their `classes`. Returns NotImplemented if the code is for other arguments.
Entry = Callable[[tuple[Any, ...], tuple[object, ...]], Any]
_PROTOTYPE = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object)


class Code(NamedTuple):
    object_file: bytes
    needs_numba: bool  # it calls a helper of numba's own


@cache
def processor() -> tuple[str, str, str]:
    """Its triple, name and features."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    return binding.get_process_triple(), binding.get_host_cpu_name(), features


def target_machine() -> binding.TargetMachine:
    triple, name, features = processor()
    target = binding.Target.from_triple(triple)
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)


def load(code: Code) -> Entry:
    if code.needs_numba:
        import_module("numba.core.registry").cpu_target.target_context.refresh()
    machine = target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    entry: Any = _PROTOTYPE(engine.get_function_address(ENTRY))
    entry.engine = engine  # owns the code's memory
    return entry
