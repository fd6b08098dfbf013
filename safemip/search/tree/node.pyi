from collections.abc import Callable

from safemip.bounds.rows import Rows
from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog

class Node:
    parent: Node | None
    column: int
    up: bool
    value: int
    depth: int
    bound: float
    """A rigorous lower bound on `cost'x`, stated by `bound_fact`."""
    bound_fact: Fact
    assumption: Fact
    closed_child: tuple[Fact, Fact] | None
    decisions: bytes
    """The node's own bound changes, packed by the domain once it has been split."""
    basis: bytes | None
    cuts: Rows | None
    """The rows of that basis which the root's LP does not have."""
    estimate: float
    """A guess at the node's LP value."""
    parent_objective: float
    distance: float
    def __init__(
        self, parent: Node | None = None, column: int = -1, up: bool = False, value: int = 0
    ) -> None: ...
    def state_assumption(self, log: ProofLog) -> Fact: ...

def join_sides(
    node: Node,
    fact: Fact,
    assumption: Fact,
    log: ProofLog,
    level: float,
    from_bound: Callable[[Fact], Fact] | None,
) -> Fact: ...
def pass_up(
    node: Node,
    fact: Fact,
    root: Node,
    log: ProofLog,
    level: float,
    from_bound: Callable[[Fact], Fact] | None,
) -> Fact | None: ...
