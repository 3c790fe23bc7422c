"""MATLAB's operators and a few of its functions on real matrices, and MATPOWER's column names."""

from collections.abc import Callable
from math import inf, nan, pi
from typing import Any

import numpy as np

from marketclear.readers.matpower.matlab.tokens import MatlabError

Array = np.ndarray[Any, Any]  # two-dimensional; of floats, or of flags after a comparison
Spend = Callable[[float], None]  # is told how many numbers are about to be made, and may refuse

CONSTANTS = {
    "Inf": inf,
    "inf": inf,
    "NaN": nan,
    "nan": nan,
    "pi": pi,
    "true": True,
    "false": False,
    "nargin": 0.0,
}

_ELEMENTWISE: dict[str, Callable[[Array], Array]] = {
    **{
        name: getattr(np, name)
        for name in (
            "sqrt",
            "abs",
            "exp",
            "log",
            "sin",
            "cos",
            "tan",
            "isinf",
            "isnan",
            "isfinite",
            "floor",
            "ceil",
            "sign",
            "log10",
        )
    },
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "round": lambda values: np.sign(values) * np.floor(np.abs(values) + 0.5),  # halves go away from zero
    "+": np.positive,
    "-": np.negative,
    "~": np.logical_not,
}
_BINARY: dict[str, Callable[[Array, Array], Array]] = {
    "+": np.add,
    "-": np.subtract,
    **dict.fromkeys(("*", ".*"), np.multiply),
    **dict.fromkeys(("/", "./"), np.divide),
    **dict.fromkeys(("^", ".^"), np.power),
    **dict.fromkeys(("&", "&&"), np.logical_and),
    **dict.fromkeys(("|", "||"), np.logical_or),
    "max": np.fmax,
    "min": np.fmin,
    "==": np.equal,
    "~=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
FUNCTIONS = frozenset((*_ELEMENTWISE, "find"))


def _numbered(*groups: tuple[int, str]) -> dict[str, int]:
    return {name: number for first, names in groups for number, name in enumerate(names.split(), first)}


# What each of MATPOWER's index functions returns, in the order in which it returns it.
INDEX_FUNCTIONS = {
    "idx_bus": _numbered(
        (1, "PQ PV REF NONE"),
        (1, "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"),
    ),
    "idx_brch": _numbered(
        (1, "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS"),
        (14, "PF QF PT QT MU_SF MU_ST"),
        (12, "ANGMIN ANGMAX"),
        (20, "MU_ANGMIN MU_ANGMAX"),
    ),
    "idx_gen": _numbered(
        (1, "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN"),
        (22, "MU_PMAX MU_PMIN MU_QMAX MU_QMIN"),
        (11, "PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"),
    ),
    "idx_cost": _numbered((1, "PW_LINEAR POLYNOMIAL"), (1, "MODEL STARTUP SHUTDOWN NCOST COST")),
    "idx_ct": _numbered(
        (1, "CT_LABEL CT_PROB CT_TABLE"),
        (1, "CT_TBUS CT_TGEN CT_TBRCH CT_TAREABUS CT_TAREAGEN CT_TAREABRCH"),
        (4, "CT_ROW CT_COL CT_CHGTYPE"),
        (1, "CT_REP CT_REL CT_ADD"),
        (7, "CT_NEWVAL"),
        (7, "CT_TLOAD CT_TAREALOAD"),
        (1, "CT_LOAD_ALL_PQ CT_LOAD_FIX_PQ CT_LOAD_DIS_PQ CT_LOAD_ALL_P CT_LOAD_FIX_P CT_LOAD_DIS_P"),
        (9, "CT_TGENCOST CT_TAREAGENCOST"),
        (-1, "CT_MODCOST_F"),
        (-2, "CT_MODCOST_X"),
    ),
}


def apply_unary(name: str, operand: Array) -> Array:
    if name == "(":
        return operand
    if name == "'":
        return operand.T
    if name == "find":
        found = np.flatnonzero(operand.T) + 1.0
        return found[None, :] if len(operand) == 1 else found[:, None]
    return _compute(name, _ELEMENTWISE[name], operand)


def apply_binary(symbol: str, left: Array, right: Array, spend: Spend) -> Array:
    single = left.size == 1, right.size == 1
    if symbol == "*" and not any(single):
        if left.shape[1] != len(right):
            raise MatlabError("the two sides of `*` do not fit")
        spend(len(left) * max(len(right), 1) * right.shape[1])
        return _compute(symbol, np.matmul, left, right)
    is_elementwise = {"/": single[1], **dict.fromkeys(("^", "&&", "||"), all(single))}
    if not is_elementwise.get(symbol, True):
        raise MatlabError(f"`{symbol}` between matrices is not supported")
    if not all(
        1 in lengths or lengths[0] == lengths[1] for lengths in zip(left.shape, right.shape, strict=True)
    ):
        raise MatlabError(f"the two sides of `{symbol}` differ in size")
    spend(max(len(left), len(right)) * max(left.shape[1], right.shape[1]))
    return _compute(symbol, _BINARY[symbol], left, right)


def _compute(name: str, function: Callable[..., Array], *operands: Array) -> Array:
    try:
        with np.errstate(all="ignore", invalid="raise"):
            return function(*(operand.astype(float, copy=False) for operand in operands))
    except FloatingPointError:
        raise MatlabError(f"`{name}` has no real result here") from None


def positions(subscript: Array, length: float) -> Array:
    """A subscript, of flags or counted from 1, as positions counted from 0."""
    flat = subscript.ravel(order="F")
    numbers = np.flatnonzero(flat) + 1.0 if flat.dtype == bool else flat
    if not np.all((numbers >= 1) & (numbers <= length) & (numbers == np.floor(numbers))):
        raise MatlabError(f"a subscript is not a whole number from 1 to {length:,.0f}")
    return numbers.astype(np.int64) - 1
