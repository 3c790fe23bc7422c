"""What every function of the Python interface checks before it solves."""

from numbers import Integral, Real

from marketclear.api.cores import usable_cores
from marketclear.model.case import Case
from marketclear.model.errors import OptionError


def require_case(function: str, case: object, *kinds: str) -> None:
    if not (isinstance(case, Case) and case.kind in kinds):
        wanted = " or ".join(map(_a_case_of, kinds))
        found = _a_case_of(case.kind) if isinstance(case, Case) else type(case).__name__
        raise OptionError(f"{function} needs {wanted}, as load_case returns, not {found}")


def require_one_bus(study: str, case: Case) -> None:
    """For the studies of the thesis, which know units, renewables and one demand."""
    if getattr(case, "network", None) is not None:
        raise OptionError(
            f"{study} has no meaning for {case.name}: it takes units and renewables on one bus,"
            " with no network, suppliers, consumers or penalties"
        )


def require_limits(threads: int | None, time_limit: float | None = None) -> None:
    if threads is not None and not (isinstance(threads, Integral) and threads >= 1):
        raise OptionError(f"threads must be at least 1, and a whole number, not {threads!r}")
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise OptionError(f"the time limit must be above 0 seconds, not {time_limit!r}")


def usable_threads(threads: int | None) -> int:
    """As many as were asked for, but no more than this process has cores."""
    cores = usable_cores()
    return min(int(threads or cores), cores)


def _a_case_of(kind: str) -> str:
    return f"{'an' if kind == 'auction' else 'a'} {kind} case"
