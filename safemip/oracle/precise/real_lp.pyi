from safemip.oracle.precise.boosting import IntegerLp
from safemip.runtime.budget import Budget

class RealLp:
    def __init__(self, lp: IntegerLp, bits: int, budget: Budget) -> None: ...
