"""What keeps a node open although its LP's point is whole: a switch, or other points to list."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from safemip.model.problem import Problem

Split = tuple[int, int]
"""A column, and the greatest value that its lower side keeps."""


def broken_switch(node: Problem, point: Sequence[fmpq]) -> Split | None:
    """`point` lies within the bounds of `node`, which enforce each switch that is on there."""
    return next(((one.binary, 0) for one in node.switches if not one.holds(point)), None)


def threatened_switch(node: Problem, ray: Sequence[fmpq]) -> Split | None:
    """A switch that may be on within `node`, and whose bound `ray` would pass."""
    for one in node.switches:
        if node.lower[one.binary] != node.upper[one.binary] and not one.admits(ray[one.column]):
            return one.binary, 0
    return None


def unfixed_listed(node: Problem, point: Sequence[fmpq]) -> Split | None:
    """A split next to the whole `point`, unless `node` has no point that a list tells from it."""
    for j in node.listed or ():
        if node.lower[j] is None or node.lower[j] != node.upper[j]:
            return j, int(point[j].floor()) - (point[j] == node.upper[j])
    return None
