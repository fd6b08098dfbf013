from numpy.typing import ArrayLike

from safemip.bounds.float_lp import FloatLp
from safemip.bounds.rows import Rows
from safemip.oracle.simplex import DualSimplex
from safemip.runtime.budget import Budget
from safemip.search.propagation.domain import Domain

class Relaxation:
    rows: Rows
    model_rows: int
    version: int
    simplex: DualSimplex
    domain: Domain
    lp: FloatLp
    budget: Budget
    cutoff: float
    status: int
    def __init__(
        self, lp: FloatLp, rows: Rows, domain: Domain, simplex: DualSimplex, budget: Budget
    ) -> None: ...
    @property
    def work(self) -> float: ...
    def sync(self) -> int: ...
    def sync_all(self) -> None: ...
    def is_outdated(self) -> bool: ...
    def solve(self, iteration_limit: int = -1, work: float = ...) -> int: ...
    def add_cuts(self, cuts: Rows) -> int: ...
    def keep_rows(self, kept: ArrayLike) -> int: ...
