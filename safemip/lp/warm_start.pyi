from collections.abc import Sequence

from flint import fmpq

from safemip.lp.solution import LpSolution
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget

class WarmStart:
    point: Sequence[fmpq] | None
    def start(self, problem: Problem) -> dict[int, fmpq] | None: ...
    def solve(self, problem: Problem, budget: Budget) -> LpSolution: ...
    def solve_if_tiny(self, problem: Problem) -> LpSolution | None: ...
