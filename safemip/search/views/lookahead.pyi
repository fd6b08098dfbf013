from collections.abc import Callable
from typing import TypedDict

from safemip.bounds.float_lp import Doubles
from safemip.search.bounding.node_prover import NodeProver
from safemip.search.views.node_view import NodeView

class Split:
    column: int
    value: float
    down_gain: float
    up_gain: float
    up_first: bool
    def __init__(
        self,
        column: int,
        value: float,
        down_gain: float = 0,
        up_gain: float = 0,
        up_first: bool = False,
    ) -> None: ...

class _Trial(TypedDict):
    refuted: bool
    solved: bool
    objective: float
    inferences: int

class Lookahead(NodeView):
    integral_point: Doubles | None
    trials: int
    def __init__(self, prover: NodeProver) -> None: ...
    def lend(self, choose: Callable[[], Split | None]) -> Split | None: ...
    def has_tightened(self) -> bool: ...
    def try_side(self, column: int, value: float, up: bool) -> _Trial: ...
