from numpy.typing import ArrayLike

from safemip.bounds.float_lp import Doubles

class CircuitGraph:
    size: int
    def __init__(self, start: ArrayLike, head: ArrayLike, weight: ArrayLike) -> None: ...
    def ratios_from(self, source: int) -> Doubles: ...
