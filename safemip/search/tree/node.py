"""One node of the search: a split of its parent, with the bound that has been proven for it."""

from __future__ import annotations

import math

from flint import fmpq

from safemip.bounds.rows import Rows
from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT, ProofLog


class Node:
    """The points of its parent with `x[column] <= value`, or `>= value` if `up`."""

    __slots__ = (
        "assumption", "basis", "bound", "bound_fact", "closed_child", "column", "cuts",
        "decisions", "depth", "distance", "estimate", "parent", "parent_objective", "up", "value",
    )  # fmt: skip

    def __init__(
        self, parent: Node | None = None, column: int = -1, up: bool = False, value: int = 0
    ) -> None:
        self.parent = parent
        self.column = column
        self.up = up
        self.value = value
        self.depth: int = parent.depth + 1 if parent else 0
        self.bound: float = parent.bound if parent else -math.inf
        """A rigorous lower bound on `cost'x`, stated by `bound_fact`."""
        self.bound_fact: Fact = parent.bound_fact if parent else NO_FACT
        self.assumption: Fact = NO_FACT
        self.closed_child: tuple[Fact, Fact] | None = None
        self.decisions = b""
        """The node's own bound changes, packed by the domain once it has been split."""
        self.basis: bytes | None = None
        self.cuts: Rows | None = None
        """The rows of that basis which the root's LP does not have."""
        self.estimate = self.bound
        """A guess at the node's LP value."""
        self.parent_objective = 0.0
        self.distance = 0.0

    def state_assumption(self, log: ProofLog) -> Fact:
        """The fact that assumes this node's side of its split."""
        if self.assumption == NO_FACT and log.active:
            sign = 1 if self.up else -1
            self.assumption = log.assume([self.column], [fmpq(sign)], fmpq(sign * self.value))
        return self.assumption
