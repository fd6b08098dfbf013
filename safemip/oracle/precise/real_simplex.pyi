from safemip.model.outcome import Status
from safemip.oracle.markov import Process
from safemip.oracle.precise.real_lp import RealLp

class RealSimplex:
    pivots: int
    statuses: bytes
    witness: int
    work: int
    def __init__(self, lp: RealLp, statuses: bytes) -> None: ...
    def solve(self, work_limit: int, process: Process | None = None) -> Status | None: ...
