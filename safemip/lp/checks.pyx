"""The exact tests that every answer passes, whichever way it was found.

Variable `j` is a column, and variable `n + i` is the activity of row `i`, whose bounds are the
row's sides and whose reduced cost is `y_i`. For any `y` and any feasible point, `cost'x` is the sum
of reduced cost times value over all variables. Bounding each term gives all three proofs.
"""

from itertools import repeat
from operator import is_not

import numpy as np

from safemip.lp.integer_matrix cimport IntegerMatrix
from safemip.lp.loops cimport any_above, same_length, signs, split
from safemip.lp.vector cimport Vector, vector


cdef class ExactLp:
    """A minimisation in the form that the exact routines work on.

    Rows that it shares with an `earlier` one are not converted again.
    """

    cdef readonly object problem, offset
    cdef readonly Py_ssize_t num_cols, num_rows
    cdef readonly IntegerMatrix matrix
    cdef readonly Vector cost
    cdef readonly list lower, upper
    cdef tuple _priced  # a copy of the last duals, and their reduced costs

    def __init__(self, problem, cost=None, ExactLp earlier=None, bint negated=False):
        self.problem, self.offset = problem, problem.offset
        self.matrix = IntegerMatrix(problem, None if earlier is None else earlier.matrix)
        self.num_cols, self.num_rows = self.matrix.num_cols, self.matrix.num_rows
        numerators, denominator = split(problem.cost if cost is None else cost)
        self.cost = vector(numerators, denominator)
        if negated:
            self.cost, self.offset = -self.cost, self.offset and -self.offset
        self.lower = problem.lower + problem.lhs
        self.upper = problem.upper + problem.rhs
        if self.matrix.is_unchanged and _are_equal(self.cost, earlier.cost):
            self._priced = earlier._priced

    @property
    def are_finite(self):
        """Whether each variable has a lower bound, and whether it has an upper one."""
        flags = [bytes(map(is_not, side, repeat(None))) for side in (self.lower, self.upper)]
        return np.frombuffer(flags[0], np.bool_), np.frombuffer(flags[1], np.bool_)

    def has_crossed_bounds(self):
        return any_above(self.lower, self.upper)

    def objective(self, Vector x not None):
        value = self.cost.dot(x)
        return value + self.offset if self.offset else value

    def variables(self, Vector x not None):
        """The columns, then the row activities."""
        return x.followed_by(self.matrix.times(x))

    def reduced_costs(self, Vector y not None, Vector cost not None):
        """`cost - A'y`, then `y`."""
        return cost.minus(self.matrix.transposed_times(y)).followed_by(y)

    def priced(self, Vector y not None):
        """`reduced_costs` for the LP's own cost, which a change of bounds often leaves alone."""
        if self._priced is None or not _are_equal(self._priced[0], y):
            self._priced = y.first(len(y.numerators)), self.reduced_costs(y, self.cost)
        return self._priced[1]

    def least_value(self, Vector reduced not None):
        """The least of `reduced'z` over the bounds of all variables, `None` if there is none."""
        cdef list support = [], bounds = []
        cdef Py_ssize_t k
        same_length(self.lower, self.upper)
        for k in range(same_length(reduced.numerators, self.lower)):
            if r := reduced.numerators[k]:
                bound = self.lower[k] if r > 0 else self.upper[k]
                if bound is None:
                    return None
                if bound:
                    support.append(k)
                    bounds.append(bound)
        return reduced.take(support).dot(Vector.of(bounds))

    def proves_infeasible(self, farkas):
        bound = self.least_value(self.reduced_costs(farkas, Vector([0] * self.num_cols)))
        return bound is not None and bound > 0

    def is_improving_ray(self, Vector ray not None):
        if not self.cost.dot(ray) < 0:
            return False
        steps = self.variables(ray).numerators
        for step, low, high in zip(steps, self.lower, self.upper, strict=True):
            if step and (high if step > 0 else low) is not None:
                return False
        return True


cdef inline bint _are_equal(Vector left, Vector right) except -1:
    return left.denominator == right.denominator and left.numerators == right.numerators


cdef class Primal:
    """A point, and on which side of each of its bounds every variable lies."""

    cdef readonly Vector x, variables
    cdef readonly list versus_lower, versus_upper
    cdef readonly bint feasible

    def __init__(self, ExactLp lp not None, Vector x not None):
        cdef Vector values = x.followed_by(lp.matrix.times(x))
        self.x, self.variables = x, values
        self.versus_lower = signs(values.numerators, values.denominator, lp.lower, 1)
        self.versus_upper = signs(values.numerators, values.denominator, lp.upper, -1)
        self.feasible = -1 not in self.versus_lower and 1 not in self.versus_upper

    def violations(self):
        """For each variable, -1 below its bounds, 1 above them and 0 within."""
        return [
            -1 if low < 0 else 1 if high > 0 else 0
            for low, high in zip(self.versus_lower, self.versus_upper, strict=True)
        ]

    def improving(self, Vector reduced not None):
        """The variables that break complementary slackness. With none, the point is optimal."""
        cdef list rates = reduced.numerators
        cdef Py_ssize_t k
        return [
            k
            for k in range(same_length(rates, self.versus_lower))
            if rates[k] and (self.versus_lower[k] if rates[k] > 0 else self.versus_upper[k]) != 0
        ]


def dual_bound(problem, y, cost=None):
    """The lower bound on `cost'x` that `y` proves (`None` if infinite), and `cost - A'y`."""
    lp = ExactLp(problem, cost)
    reduced = lp.reduced_costs(Vector.of(y), lp.cost)
    return lp.least_value(reduced), reduced.first(lp.num_cols).values()
