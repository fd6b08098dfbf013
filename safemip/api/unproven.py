"""The warning for a stopped run that a host library can only call optimal."""

from __future__ import annotations

from safemip.api.reporting import caution
from safemip.api.result import Result
from safemip.model.display import short_number
from safemip.model.errors import UnprovenWarning
from safemip.model.scalars import exact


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
    caution(message, UnprovenWarning)
