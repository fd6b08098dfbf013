"""What a solve has established, as exact data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from flint import fmpq

from safemip.model.problem import Point


class Status(StrEnum):
    """How a solve ended. Each member is also its own string."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    NODE_LIMIT = "node_limit"
    GAP_LIMIT = "gap_limit"
    INTERRUPTED = "interrupted"

    def __repr__(self) -> str:
        return repr(self.value)

    @property
    def proven(self) -> bool:
        """Whether the solve ran to its end rather than into a limit."""
        return self in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class Change(NamedTuple):
    """A number of a model that `--snap` has replaced."""

    kind: str
    """`coefficient`, `lhs`, `rhs`, `lower`, `upper`, `cost`, `constant`, or in a function
    `operand` or `breakpoint`."""
    row: str | None
    column: str | None
    old: Any
    new: Any


Range = tuple[fmpq | None, fmpq | None]
"""The least and the greatest value, with `None` for an infinite one."""


class Ranges(NamedTuple):
    """The values of each column's cost, and of each row's side, that keep a basis optimal."""

    cost: list[Range]
    side: list[Range]


@dataclass
class Outcome:
    """The end of a solve. Values are in the problem's own sense and include its constant."""

    status: Status
    point: Sequence[fmpq] | None = None
    """The best exactly feasible point. For `unbounded`, the point where `ray` starts."""
    objective: fmpq | None = None
    dual_bound: fmpq | None = None
    duals: Sequence[fmpq] | None = None
    """For an optimal LP, the `y` with `reduced_costs = cost - A'y`."""
    reduced_costs: Sequence[fmpq] | None = None
    farkas: list[fmpq] | None = None
    """For an infeasible LP, row multipliers: positive on a left side, negative on a right side."""
    ray: Point | None = None
    nodes: int = 0
    seconds: float = 0.0
    statistics: dict[str, Any] = field(default_factory=dict)
    """Counts and times as plain JSON data."""
    tolerance: fmpq | None = None
    """With `snapped`, how the problem that was solved differs from the user's."""
    snapped: list[Change] | None = None
    dropped: dict[str, int] | None = None
    """By kind, how many logical conditions the relaxation that was solved leaves out."""
    solutions: list[Point] | None = None
    """If a list was asked for, its points, best first."""
    solution_values: Sequence[fmpq] = ()
    exhausted: bool = False
    """Whether it is proven that every point has the integers of one of `solutions`."""
    wants_ranges: bool = False
    ranges: Ranges | None = None
    """If they are wanted and the LP is optimal: those of the basis of `point` and `duals`."""


@dataclass(frozen=True)
class Snapshot:
    """A running solve as its observer sees it, in the problem's own sense."""

    nodes: int
    open_nodes: int
    objective: fmpq | None
    dual_bound: fmpq | None
    seconds: float
    new_point: Point | None = None
    """Set when this snapshot announces a new incumbent."""


def relative_gap(objective: fmpq | None, dual_bound: fmpq | None) -> fmpq | None:
    """`|objective - dual_bound| / |objective|`, or `None` where that is infinite."""
    if objective is None or dual_bound is None:
        return None
    if objective == dual_bound:
        return fmpq(0)
    return abs(objective - dual_bound) / abs(objective) if objective else None
