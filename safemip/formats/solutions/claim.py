"""What somebody says about a model. Nothing here has been checked."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from flint import fmpq

from safemip.model.problem import Point


class Assertion(StrEnum):
    """A claim that a model has no optimum."""

    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    INFEASIBLE_OR_UNBOUNDED = "infeasible or unbounded"


@dataclass(frozen=True)
class Claim:
    """A point, an assertion, or both: some solvers print a point beside `unbounded`."""

    point: Point | None
    assertion: Assertion | None = None
    objective: fmpq | None = None
    origin: str = "values"
    """The kind of file, in words."""
    integers_only: bool = False
    """A MIP start: it says nothing of the continuous columns, which `point` holds as zero."""
    digits: int | None = None
    """The significant digits that the format prints, where they are fewer than a double holds."""
    dialect: tuple[str, ...] = ()
    """A sentence for each place in the model's file that this solver reads otherwise."""
