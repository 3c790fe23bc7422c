"""Machine code for this processor, made callable."""

import ctypes
import marshal
from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import binding

ENTRY = "marketclear_entry"

# Takes the arguments and their `classes`. Returns NotImplemented if the code is for other arguments.
Entry = Callable[[tuple[Any, ...], tuple[object, ...]], Any]
_PROTOTYPE = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.py_object)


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


def load(code: bytes) -> Entry:
    """`code` holds the symbols that it needs, and the object files of the function and its entry."""
    needs, object_files = marshal.loads(code)
    # The code takes this symbol for the class itself, as numba binds it, and not for Python's pointer to it.
    binding.add_symbol("PyExc_RuntimeError", id(RuntimeError))
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
    if missing := [name for name in needs if not binding.address_of_symbol(name)]:
        raise LookupError(missing)  # LLVM would end the process
    for object_file in object_files:
        engine.add_object_file(binding.ObjectFileRef.from_data(object_file))
    engine.finalize_object()
    entry: Any = _PROTOTYPE(engine.get_function_address(ENTRY))
    entry.engine = engine  # owns the code's memory
    return entry
