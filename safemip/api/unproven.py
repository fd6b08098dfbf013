"""The warning for a stopped run that a host library can only call optimal."""

from __future__ import annotations

import sys
import warnings

from safemip.api.result import Result
from safemip.model.display import short_number
from safemip.model.errors import UnprovenWarning
from safemip.model.scalars import exact

_LIBRARIES = ("safemip", "pulp", "pyomo", "cvxpy")


def warn_if_unproven(result: Result, reported: str) -> None:
    """Call this where the host is told `reported`, its word for an optimum."""
    if result.status.proven:
        return
    objective, bound = (
        "none" if value is None else short_number(exact(value))
        for value in (result.objective, result.dual_bound)
    )
    message = (
        f"{reported}, but safemip stopped ({result.status}) and has not proven this point optimal: "
        f"its objective is {objective}, and the dual bound is {bound}"
    )
    warnings.warn(message, UnprovenWarning, stacklevel=_level_of_the_program())


def _level_of_the_program() -> int:
    """A warning is shown once for each line that it is blamed on, so blame the user's own."""
    frame, level = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    return level
