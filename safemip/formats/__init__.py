"""Readers and writers of models and solutions. No number passes through a double.

Must be right.
"""

from typing import TYPE_CHECKING

from safemip.formats.models import read_problem, write_problem
from safemip.formats.outcomes import outcome_json, write_solution
from safemip.formats.particulars import Particulars

if TYPE_CHECKING:
    from safemip.formats.solutions import Claim, read_solution

__all__ = [
    "Claim",
    "Particulars",
    "outcome_json",
    "read_problem",
    "read_solution",
    "write_problem",
    "write_solution",
]


def __getattr__(name: str) -> object:
    """The solution readers are imported on first use, as a plain solve needs none."""
    if name not in ("Claim", "read_solution"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from safemip.formats import solutions

    return getattr(solutions, name)
