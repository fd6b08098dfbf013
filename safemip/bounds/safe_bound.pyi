from flint import fmpq
from numpy.typing import ArrayLike

from safemip.bounds.box import Box
from safemip.bounds.float_lp import Doubles
from safemip.bounds.rows import Rows

class SafeBound:
    value: float
    with_cost: bool
    unbounded_count: int
    work: float
    def __init__(self, rows: Rows, exact_cost: list[fmpq], cost: Doubles) -> None: ...
    def bound(self, y: ArrayLike, box: Box, with_cost: bool = True) -> float: ...
