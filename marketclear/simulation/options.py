"""How to run a simulation. Free of heavy imports, so that `--help` can show the defaults."""

from dataclasses import asdict, dataclass

WINDOW_OPTIONS = (
    "step_hours",
    "look_ahead_hours",
    "real_time",
    "quick_start_hours",
)  # no single run has these


@dataclass(frozen=True, kw_only=True)
class Options:
    """All that decides the result, beside the cases."""

    step_hours: float = 24.0
    look_ahead_hours: float = 24.0
    quick_start_hours: float = 1.0
    pricing: str = "dual"
    compare: bool = False
    gap: float = 1e-3
    dual_gap: float = 1e-7
    prove: bool = False
    time_limit: float | None = None  # of each solve
    dc_model: str = "matpower"
    solver: str = "ipm"
    newton: str = "auto"

    @property
    def binding(self) -> list[float | str]:
        """What a resumed run must keep. It may have more time, since a lack of that may have stopped it."""
        kept = (value for name, value in asdict(self).items() if name != "time_limit")
        return [value if isinstance(value, str) else float(value) for value in kept]
