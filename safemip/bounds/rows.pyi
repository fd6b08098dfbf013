from collections.abc import Sequence

from numpy.typing import ArrayLike

from safemip.bounds.float_lp import Doubles, FloatLp, Indices
from safemip.model.problem import Problem
from safemip.proof.facts import Fact, Facts

class Rows:
    count: int
    @staticmethod
    def enclosing(problem: Problem, facts: Facts, lp: FloatLp) -> Rows: ...
    @property
    def nonzeros(self) -> int: ...
    def copy_row(self, source: Rows, row: int) -> int: ...
    def keep(self, mask: ArrayLike) -> int: ...
    def ids(self) -> list[int]: ...
    def row(self, row: int) -> tuple[list[int], list[float], float, float, Fact, Fact]: ...
    def add_exact_row(
        self,
        cols: Sequence[int],
        coefs: Sequence[float],
        lhs: float,
        rhs: float,
        lhs_fact: Fact,
        rhs_fact: Fact,
    ) -> int: ...
    def arrays(self) -> tuple[Doubles, Doubles, Indices, Indices, Doubles]: ...
