"""The functions of MATLAB with which cases build their matrices, such as `ones`, `repmat` and `size`."""

from collections.abc import Callable
from math import floor, inf, isfinite, nan, prod

import numpy as np

from marketclear.readers.matpower.matlab.arithmetic import Array, Spend, apply_binary
from marketclear.readers.matpower.matlab.tokens import MatlabError

_FILLS = {
    "zeros": 0.0,
    "ones": 1.0,
    "Inf": inf,
    "inf": inf,
    "NaN": nan,
    "nan": nan,
    "true": True,
    "false": False,
}
_MEASURES: dict[str, Callable[[Array], object]] = {
    "size": lambda matrix: matrix.shape,
    "numel": lambda matrix: matrix.size,
    "length": lambda matrix: max(matrix.shape) if matrix.size else 0,
}
_REDUCTIONS: dict[str, np.ufunc] = {
    "sum": np.add,
    "max": np.fmax,
    "min": np.fmin,
    "any": np.logical_or,
    "all": np.logical_and,
}
BUILDERS = frozenset((*_FILLS, *_MEASURES, *_REDUCTIONS, "eye", "repmat", "isempty", "ismember"))


def build(name: str, arguments: list[Array], spend: Spend) -> Array:
    first, *rest = arguments
    if name in _FILLS or name == "eye":
        shape = _shape(name, arguments)
        spend(prod(shape))
        return np.eye(*shape) if name == "eye" else np.full(shape, _FILLS[name])
    if name == "repmat":
        copies = _shape(name, rest)
        spend(prod(copies) * max(first.size, 1))
        return np.tile(first, copies)
    if name in _MEASURES and not rest:
        return np.array(_MEASURES[name](first), dtype=float, ndmin=2)
    if name == "size" and len(rest) == 1:
        return np.array([[float(first.shape[_axis(name, rest[0])])]])
    if name == "isempty" and not rest:
        return np.array([[not first.size]])
    if name == "ismember" and len(rest) == 1:
        return np.isin(first, rest[0])
    if name in ("max", "min") and len(rest) == 1:
        return apply_binary(name, first, rest[0], spend)
    if name in _REDUCTIONS and first.size:
        if name in ("max", "min") and len(rest) == 2 and not rest[0].size:
            rest = rest[1:]  # max(x, [], 2)
        if len(rest) <= 1:
            axis = _axis(name, rest[0]) if rest else int(len(first) == 1)
            with np.errstate(all="ignore"):
                return _REDUCTIONS[name].reduce(first.astype(float), axis=axis, keepdims=True)
    raise MatlabError(f"`{name}` is not supported with these arguments")


def build_range(parts: list[Array], spend: Spend) -> Array:
    """first:last, or first:step:last."""
    if len(parts) not in (2, 3) or any(part.size != 1 or not isfinite(part.item()) for part in parts):
        raise MatlabError("a range is first:last or first:step:last, of finite numbers")
    first, *steps, last = (float(part.item()) for part in parts)
    step = steps[0] if steps else 1.0
    reach = max((last - first) / step, -1.0) if step else -1.0
    spend(reach + 1)
    return first + step * np.arange(floor(reach + 1e-10) + 1.0)[None, :]  # 0:0.1:0.3 reaches 0.3


def _shape(name: str, arguments: list[Array]) -> tuple[int, int]:
    """From (n), (rows, columns) or ([rows columns])."""
    if 0 < sum(argument.size for argument in arguments) <= 2 and all(argument.size for argument in arguments):
        lengths = [float(length) for argument in arguments for length in argument.flat]
        if all(length.is_integer() and length < 2**31 for length in lengths):
            return max(int(lengths[0]), 0), max(int(lengths[-1]), 0)
    raise MatlabError(f"`{name}` takes whole numbers of rows and columns")


def _axis(name: str, dimension: Array) -> int:
    if dimension.size != 1 or dimension.item() not in (1, 2):
        raise MatlabError(f"`{name}` takes the dimension 1 or 2")
    return int(dimension.item()) - 1
