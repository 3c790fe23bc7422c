"""The choices of `clear network`, importable without the solvers. The first of each is the default."""

from dataclasses import dataclass

from marketclear.model.errors import OptionError

SOLVERS = ("ipm", "highs")
NEWTON_FORMS = ("auto", "periods", "full")
DC_MODELS = ("matpower", "series")


@dataclass(frozen=True)
class Method:
    solver: str = SOLVERS[0]
    newton: str = NEWTON_FORMS[0]

    def __str__(self) -> str:
        if self.solver == "ipm":
            return f"--newton {self.newton}"
        return "HiGHS" if self.newton == "auto" else "HiGHS on the whole angle form"


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise OptionError(f"--{name} {value!r} is not known. Use one of: {', '.join(choices)}")


def check_options(solver: str, newton: str, dc_model: str) -> None:
    for name, value, choices in (
        ("solver", solver, SOLVERS),
        ("newton", newton, NEWTON_FORMS),
        ("dc-model", dc_model, DC_MODELS),
    ):
        check_choice(name, value, choices)
    if solver == "highs" and newton != "auto":
        raise OptionError(f"--newton {newton} is a setting of --solver ipm. Leave out one of the two")
