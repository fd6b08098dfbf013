from safemip.bounds.float_lp import Statuses
from safemip.lp.checks import ExactLp
from safemip.lp.integer_matrix import IntegerMatrix
from safemip.lp.vector import Vector
from safemip.model.outcome import Status

TINY: int

def is_tiny(matrix: IntegerMatrix) -> bool: ...

class DenseSimplex:
    pivots: int
    def __init__(self, matrix: IntegerMatrix, start: Statuses | None) -> None: ...
    def follow(self, matrix: IntegerMatrix) -> bool: ...
    def solve(self, lp: ExactLp) -> tuple[Status, Statuses, Vector, Vector] | None: ...
