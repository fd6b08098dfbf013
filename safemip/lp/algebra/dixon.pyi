from safemip.lp.algebra.modular_lu import ModularLu
from safemip.runtime.budget import Budget

BLOCK_DIGITS: int

class Lifting:
    size: int
    length: int
    def __init__(
        self,
        factors: ModularLu,
        row_cols: list[list[int]],
        row_coefs: list[list[int]],
        rhs: list[int],
        transposed: bool,
    ) -> None: ...
    def extend(self, length: int, budget: Budget) -> None: ...
    def first_blocks(self, length: int) -> list[int]: ...
    def blocks(self, unknown: int, length: int) -> list[int]: ...
