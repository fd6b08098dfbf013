from enum import IntEnum

from safemip.oracle.float_lp import Doubles
from safemip.search.prover import Prover
from safemip.search.pseudocosts import Pseudocosts

class Choice(IntEnum):
    INTEGRAL = 0
    SPLIT = 1
    TIGHTENED = 2

class Brancher:
    column: int
    fractional: int
    value: float
    down_gain: float
    up_gain: float
    up_first: bool
    integral_point: Doubles | None
    work: float
    trials: int
    def __init__(self, prover: Prover, pseudocosts: Pseudocosts) -> None: ...
    def is_outdated(self) -> bool: ...
    def count_fractional(self, tolerance: float) -> int: ...
    def choose(self) -> int: ...
