"""A function to machine code, with an entry that checks Python's arguments and unpacks them."""

import marshal
from itertools import count
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock

from marketclear.linalg.machine.loading import ENTRY, target_machine

# The leading fields of an object and an array, as the C interfaces of Python and numpy fix them.
_BYTE, _INT, _SIZE, _POINTER = ir.IntType(8), ir.IntType(32), cgutils.intp_t, cgutils.voidptr_t
_HEAD = {"counts": ir.ArrayType(_BYTE, object.__basicsize__ - np.intp().itemsize), "class": _POINTER}
_ARRAY = _HEAD | {"data": _POINTER, "ndim": _INT, "shape": _SIZE.as_pointer(), "strides": _SIZE.as_pointer()}
_ARRAY |= {"base": _POINTER, "dtype": _POINTER, "flags": _INT}
_C_ORDER, _F_ORDER, _WRITEABLE = 0x1, 0x2, 0x400
_PY_EQ = 2


def compile_for(compiled: Any, arguments: tuple[Any, ...]) -> bytes:
    """What `load` takes, for a function `for_compiled_callers`."""
    types = tuple(map(numba.typeof, arguments))
    with global_compiler_lock:
        compiled.compile(types)
        result = compiled.overloads[types]
        entry = binding.parse_assembly(str(_Entry(result, arguments).module))
        declared = {
            each.name
            for module in (result.library._final_module, entry)
            for each in (*module.functions, *module.global_variables)
            if each.is_declaration and not each.name.startswith("llvm.")
        }
        needs = sorted(declared - {result.fndesc.llvm_func_name})
        return marshal.dumps(
            (needs, [result.library._get_compiled_object(), target_machine().emit_object(entry)])
        )


class _Entry:
    """Writes the `Entry` of `loading.py`, for arguments like these."""

    def __init__(self, result: Any, arguments: tuple[Any, ...]) -> None:
        self._context = context = result.target_context
        self.module = context.create_module(ENTRY)
        entry = ir.Function(self.module, ir.FunctionType(_POINTER, [_POINTER, _POINTER]), ENTRY)
        self._builder = builder = ir.IRBuilder(entry.append_basic_block())
        self._python = python = context.get_python_api(builder)
        (given, self._classes), self._places = entry.args, count(1)
        self._refusal = entry.append_basic_block()
        with builder.goto_block(self._refusal):
            refusal = python.get_c_object("_Py_NotImplementedStruct")
            python.incref(refusal)
            builder.ret(refusal)

        values, signature = self._parts(given, arguments), result.signature
        function, thread = context.declare_function(self.module, result.fndesc), python.save_thread()
        status, value = context.call_conv.call_function(
            builder, function, signature.return_type, signature.args, values
        )
        python.restore_thread(thread)
        with builder.if_then(status.is_error):
            python.err_set_string("PyExc_RuntimeError", f"the kernel {result.fndesc.qualname} failed")
            builder.ret(python.get_null_object())
        builder.ret(python.from_native_return(signature.return_type, value, None))

    def _unpacked(self, given: ir.Value, like: Any) -> ir.Value:
        self._require(self._field(given, _HEAD, "class"), self._next_class())
        if isinstance(like, tuple):
            return self._context.make_tuple(self._builder, numba.typeof(like), self._parts(given, like))
        if isinstance(like, np.ndarray):
            return self._array(given, like)
        number = self._python.to_native_value(numba.typeof(like), given)
        with self._builder.if_then(number.is_error):
            self._builder.ret(self._python.get_null_object())
        return number.value

    def _parts(self, given: ir.Value, like: tuple[Any, ...]) -> list[ir.Value]:
        self._require(self._python.tuple_size(given), _SIZE(len(like)))
        return [self._unpacked(self._python.tuple_getitem(given, at), part) for at, part in enumerate(like)]

    def _array(self, given: ir.Value, like: np.ndarray) -> ir.Value:
        builder, dtype = self._builder, self._field(given, _ARRAY, "dtype")
        comparison = ir.FunctionType(_INT, [_POINTER, _POINTER, _INT])
        compare = cgutils.get_or_insert_function(self.module, comparison, "PyObject_RichCompareBool")
        self._require(builder.call(compare, [dtype, self._next_class(), _INT(_PY_EQ)]), _INT(1))
        self._require(self._field(given, _ARRAY, "ndim"), _INT(like.ndim))
        telling = _WRITEABLE | _C_ORDER | (0 if like.flags.c_contiguous else _F_ORDER)
        flags = builder.and_(self._field(given, _ARRAY, "flags"), _INT(telling))
        self._require(flags, _INT(like.flags.num & telling))

        array = self._context.make_array(numba.typeof(like))(self._context, builder)
        shape, strides = (
            [builder.load(builder.gep(sizes, [_INT(axis)])) for axis in range(like.ndim)]
            for sizes in (self._field(given, _ARRAY, "shape"), self._field(given, _ARRAY, "strides"))
        )
        data = builder.bitcast(self._field(given, _ARRAY, "data"), array.data.type)
        self._context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=like.itemsize, meminfo=None
        )
        return array._getvalue()

    def _next_class(self) -> ir.Value:
        return self._python.tuple_getitem(self._classes, next(self._places))

    def _field(self, given: ir.Value, layout: dict[str, ir.Type], name: str) -> ir.Value:
        record = self._builder.bitcast(given, ir.LiteralStructType(layout.values()).as_pointer())
        return self._builder.load(self._builder.gep(record, [_INT(0), _INT(list(layout).index(name))]))

    def _require(self, found: ir.Value, expected: ir.Value) -> None:
        holds = self._builder.append_basic_block()
        self._builder.cbranch(self._builder.icmp_unsigned("==", found, expected), holds, self._refusal)
        self._builder.position_at_end(holds)
