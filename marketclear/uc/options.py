"""How to solve a unit commitment case. Free of heavy imports, so that `--help` can list the choices."""

from collections.abc import Collection
from dataclasses import dataclass, field
from math import inf
from numbers import Integral, Real
from typing import Any

from marketclear.model.errors import OptionError

METHODS = ("ipcp", "ipcp-single", "bundle", "subgradient")
RECOVERIES = ("search", "thesis")

# The methods, or the recovery, that read each parameter.
_READ_BY = {
    "max_rounds": METHODS[1:],
    "step_offset": ("subgradient",),
    "step_slope": ("subgradient",),
    "penalty": ("bundle",),
    "reserve_step": ("thesis",),
}


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The parameters of the thesis's methods."""

    max_rounds: int | None = None  # None leaves it to the method
    step_offset: float = 0.15  # kappa 1 of (4.15), in MWh/$
    step_slope: float = 0.06  # kappa 2
    penalty: float = 1.0  # kappa 3 of (4.18), in MW per $/MWh
    reserve_step: float = 0.005  # epsilon of Algorithm 4.2, in $/MWh per MW short


def tuning_for(in_use: Collection[str], **given: Any) -> Tuning:
    """None keeps a default. Refuses a parameter that no method or recovery `in_use` would read."""
    given = {name: value for name, value in given.items() if value is not None}
    for name, value in given.items():
        if name not in _READ_BY:
            raise OptionError(f"there is no option {name!r}")
        spelt, readers = name.replace("_", "-"), _READ_BY[name]
        require_positive(spelt, value, whole=name == "max_rounds")
        if not any(reader in in_use for reader in readers):
            owner = "recovery" if readers[0] in RECOVERIES else "method"
            raise OptionError(f"{spelt} applies only to the {owner} {' or '.join(readers)}")
    return Tuning(**given)


def require_positive(name: str, value: Any, *, whole: bool = False) -> None:
    if not (isinstance(value, Integral if whole else Real) and 0.0 < float(value) < inf):
        raise OptionError(f"{name} must be a {'whole' if whole else 'finite'} number above 0, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class Options:
    method: str = "ipcp"
    recovery: str = "search"
    gap: float = 1e-3
    dual_gap: float = 1e-7
    prove: bool = False
    prices_only: bool = False
    dc_model: str = "matpower"  # read only on a network
    search_share: float = 0.9  # of the time that is left for it; the rest is for the pricing rules
    tuning: Tuning = field(default_factory=Tuning)
    # The studies vary these: multiples of the starting prices and of the box of thesis section 5.2.
    start_factor: float | None = None  # None: ipcp takes its own start, the other methods 1
    box_factor: float = 1.0

    def __post_init__(self) -> None:
        for name, value, known in (("method", self.method, METHODS), ("recovery", self.recovery, RECOVERIES)):
            if value not in known:
                raise OptionError(f"{name} must be one of {', '.join(known)}, not {value!r}")
        if not (isinstance(self.gap, Real) and self.gap >= 0.0):
            raise OptionError(f"the gap must be a number from 0 up, not {self.gap!r}")
        require_positive("the dual gap", self.dual_gap)
        if self.prove and self.recovery == "thesis":
            raise OptionError("prove needs the recovery search: that of the thesis proves nothing")
