from safemip.model.outcome import Status
from safemip.oracle.markov import Process
from safemip.oracle.precise.real_lp import RealLp
from safemip.runtime.budget import Budget

class RealSimplex:
    pivots: int
    statuses: bytes
    witness: int
    work: int
    def __init__(self, lp: RealLp, statuses: bytes, budget: Budget) -> None: ...
    def solve(self, work_limit: int, process: Process | None = None) -> Status | None: ...
