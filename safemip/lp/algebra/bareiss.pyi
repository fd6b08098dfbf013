from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget

class SmallSystem:
    nonsingular: bool
    rank: int
    def __init__(
        self, row_cols: list[list[int]], row_coefs: list[list[int]], width: int, budget: Budget
    ) -> None: ...
    @property
    def pivots(self) -> list[tuple[int, int]]: ...
    def exact_rank(self) -> int: ...
    def solve(
        self, rhs: Vector, transposed: bool = False, max_digits: int | None = None
    ) -> Vector: ...
