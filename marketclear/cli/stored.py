"""A result folder with the case that it is for, as `verify` and `explain` take them."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from marketclear.model.errors import CaseError, OptionError

if TYPE_CHECKING:
    from marketclear.model.case import Case
    from marketclear.model.result import Result
    from marketclear.verify.breach import Breach

folder_argument = click.argument("folder", metavar="DIR", type=click.Path(readable=False, path_type=Path))


def read_with_case(case: Path, folder: Path, purpose: str) -> tuple[Case, Result, list[Breach]]:
    """The case, cut to the result's slice; the result; and any damage to its folder."""
    from marketclear.readers.load import load_case
    from marketclear.readers.result_folder import read_result_folder

    result, damage = read_result_folder(folder)
    if "study" in result.summary:
        raise OptionError(f"{folder} holds a study, which has no schedule to {purpose}: use clear diff")
    where: dict[str, Any] = {
        "first": result.summary.get("slice_from"),
        "hours": result.summary.get("slice_hours"),
    }
    loaded = load_case(case, **where)
    if (loaded.kind, result.summary.get("kind")) == ("network", "uc"):
        with suppress(CaseError):  # a PyPSA network is of either kind
            loaded = load_case(case, "uc", **where)
    return loaded, result, damage
