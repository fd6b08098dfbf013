"""What one solve leaves for the next of a similar problem.

Bases, tableaus, doubles and points are guesses. Only the integer rows enter a proof, and those are
taken over only where the new problem has the very same lists.
"""

import numpy as np

from safemip.bounds.float_lp import AT_LOWER, BASIC, FloatLp
from safemip.lp.algebra import dense_simplex
from safemip.lp.attempt import Attempt
from safemip.lp.checks import ExactLp, Primal
from safemip.lp.solution import if_infeasible, if_optimal, if_unbounded
from safemip.lp.solve import conclude
from safemip.model.numbers import ZERO
from safemip.model.outcome import Status
from safemip.oracle.revision import revise

cdef object _OPTIMAL = Status.OPTIMAL, _INFEASIBLE = Status.INFEASIBLE


cdef class WarmStart:
    """It serves one solve at a time, of any problem at all. Columns are known by their position."""

    cdef public object point  # the last incumbent of a search
    cdef object _lp
    cdef readonly object _basis, _tableau, _rounded, _floats  # These belong to `_lp`.
    cdef Py_ssize_t _bits  # of the last point's denominator
    cdef bint _shuns_doubles

    def start(self, problem):
        """The last incumbent, moved into the bounds of `problem`."""
        if self.point is None:
            return None
        values = {}
        for j, (low, high) in enumerate(zip(problem.lower, problem.upper, strict=True)):
            value = self.point[j] if j < len(self.point) else ZERO
            value = value if high is None or value <= high else high
            values[j] = value if low is None or value >= low else low
        return values

    def solve(self, problem, budget):
        """As `solve_lp`, for `problem.minimization()`."""
        budget.check()
        problem = problem.minimization()
        if solution := self.solve_if_tiny(problem):
            return solution
        rounded, floats = self._rounded, self._floats
        attempt = Attempt(self._move_to(problem), budget)
        attempt.expected_bits, sources = self._bits, attempt.lp.matrix.sources
        if rounded is not None:
            attempt.rounded = FloatLp.from_problem(problem, rounded, sources)
            if floats is not None and revise(floats, rounded, attempt.rounded, sources):
                attempt.floats = floats
        is_stale = not (self._basis is None or self._shuns_doubles)
        solution = conclude(attempt, self._basis, is_stale)
        self._shuns_doubles |= not attempt.suits_doubles
        self._rounded, self._floats = vars(attempt).get("rounded"), attempt.floats
        if solution.basis is not None:
            self._basis = solution.basis
        if solution.x_vector is not None:
            self._bits = solution.x_vector.denominator.bit_length()
        return solution

    def solve_if_tiny(self, problem):
        """The answer for `problem.minimization()`, with no floats and in a few milliseconds."""
        if len(problem.cost) + len(problem.lhs) > dense_simplex.TINY:
            return None
        tableau, self._tableau = self._tableau, None  # An interrupt may leave half a pivot.
        lp = self._move_to(problem)
        if tableau is None or not lp.matrix.is_unchanged:
            if not dense_simplex.is_tiny(lp.matrix):
                return None
            if tableau is None or not tableau.follow(lp.matrix):
                tableau = dense_simplex.DenseSimplex(lp.matrix, self._basis)
        if lp.has_crossed_bounds() or (claim := tableau.solve(lp)) is None:
            return None
        status, basis, x, proof = claim
        if status is _OPTIMAL:
            solution = if_optimal(lp, Primal(lp, x), proof, basis)
        elif status is _INFEASIBLE:
            solution = if_infeasible(lp, proof, basis)
        else:
            solution = if_unbounded(lp, Primal(lp, x), proof, basis)
        if solution is not None:
            self._basis, self._tableau = basis, tableau
        return solution

    cdef _move_to(self, problem):
        earlier, self._rounded, self._floats = self._lp, None, None
        lp = ExactLp(problem, None, earlier, problem.maximize)
        if earlier is not None and not lp.matrix.is_unchanged:
            basis = None if self._basis is None else _carried_over(self._basis, earlier, lp)
            self._lp, self._basis, self._tableau = lp, basis, None
        self._lp = lp
        return lp


def _carried_over(basis, earlier, lp):
    """A new column is nonbasic and a new row basic. A changed row is known by its name or place."""
    old, width, sources = basis.tolist(), earlier.num_cols, lp.matrix.sources
    statuses = old[: min(width, lp.num_cols)] + [AT_LOWER] * (lp.num_cols - width)
    unclaimed = set(range(earlier.num_rows)).difference(sources)
    by_name = {_name(earlier.problem, k): k for k in unclaimed}
    for i, source in enumerate(sources):
        k = by_name.get(_name(lp.problem, i), -1) if source < 0 else source
        statuses.append(BASIC if k < 0 else old[width + k])
    return np.array(statuses, np.int8)


def _name(problem, row):
    return problem.row_names[row] if row < len(problem.row_names) else row
