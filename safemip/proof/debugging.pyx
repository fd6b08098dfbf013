"""A log that tests each claim at one known point, to find the deduction that cuts the point off.

A sound claim holds wherever its premises do. So the log keeps one flag for each fact, whether it
holds at the point, and raises at the first claim that is false there although its premises are all
true. By induction, a fact then holds at the point whenever its assumptions and cutoffs do.
"""

from libc.math cimport isfinite

from safemip.proof.log cimport Fact, ProofLog

from flint import fmpq

from safemip.model.errors import ProofError
from safemip.model.numbers import ZERO, double_above, double_below, from_double


cdef class DebugLog(ProofLog):
    """An active log on a minimisation with the feasible `point`. It writes no certificate."""

    cdef list point, below, above  # the exact values, and doubles on either side of them
    cdef object objective, original_objective
    cdef Truths truths

    def __init__(self, problem, point):
        if not problem.is_feasible(point):
            raise ValueError("the point to debug with is not feasible")
        self.truths = Truths(2 * (problem.num_cols + problem.num_rows))
        look_at(self, list(point), problem.cost)
        self.original_objective = self.objective

    cdef int begin(self) except -1:
        self.truths.premises_hold = True
        return 0

    cdef int weigh(self, Fact fact, double weight) except -1:
        if weight != 0 and not self.truths.holds(fact):
            self.truths.premises_hold = False
        return 0

    cdef int allow(self, Fact bound) except -1:
        return self.weigh(bound, bound >= 0)

    cdef Fact claim_absurd(self) except -2:
        return self.truths.claim(False, self.truths.premises_hold, "a contradiction")

    cdef Fact claim_objective(self, double value) except -2:
        holds = self.objective >= exact(value)
        return self.truths.claim(holds, self.truths.premises_hold, "a bound on the objective")

    cdef Fact claim_bound(self, int column, bint upper, double value) except -2:
        if meets_bound(self, column, upper, value):
            return self.truths.add(True)
        bound = f"x{column} {'<=' if upper else '>='} {value}"
        return self.truths.claim(False, self.truths.premises_hold, bound)

    cdef Fact claim_row(
        self, int count, const int* index, const double* value, double rhs, bint rounded
    ) except -2:
        holds = meets_row(self, count, index, value, rhs)
        return self.truths.claim(holds, self.truths.premises_hold, "a row")

    cpdef Fact assume_bound(self, int column, bint upper, double value) except -2:
        return self.truths.add(meets_bound(self, column, upper, value))

    cpdef Fact join(self, Fact left, Fact left_assumption, Fact right, Fact right_assumption) except -2:
        cdef Truths truths = self.truths
        if not (truths.holds(left_assumption) or truths.holds(right_assumption)):
            raise ProofError(
                f"the known point lies between the sides {left_assumption} and {right_assumption} "
                "of a split"
            )
        return truths.add(truths.holds(left) or truths.holds(right))

    def derive(self, cols, coefs, rhs, weights, bounds=(), rounded=False):
        holds = activity(self, cols, coefs) >= exact(rhs)
        return self.truths.claim(holds, self.truths.all_hold(weights, bounds), "a row")

    def refute(self, weights, bounds=()):
        return self.truths.claim(False, self.truths.all_hold(weights, bounds), "a contradiction")

    def derive_objective(self, value, weights, bounds=()):
        premises_hold = self.truths.all_hold(weights, bounds)
        holds = self.objective >= exact(value)
        return self.truths.claim(holds, premises_hold, "a bound on the objective")

    def assume(self, cols, coefs, rhs):
        return self.truths.add(activity(self, cols, coefs) >= exact(rhs))

    def cutoff(self, value):
        return self.truths.add(self.original_objective <= exact(value))

    def derive_by_switch(self, number, column, upper, on):
        holds = meets_bound(self, column, upper, 0)
        return self.truths.claim(holds, self.truths.holds(on), f"the bound of switch {number}")

    def restrict(self, columns, cost):
        return view_of(self, [self.point[j] for j in columns], cost)

    def define(self, forms):
        values = [activity(self, terms, terms.values()) + constant for terms, constant in forms]
        cdef DebugLog view = view_of(self, self.point + values, [0] * (len(self.point) + len(forms)))
        view.objective = self.objective
        return view, 0, [(self.truths.add(True), self.truths.add(True)) for _ in forms]

    def close(self):
        """Nothing needs closing, but the log stands in for a `Recorder`."""


cdef class Truths:
    """Whether each fact holds at the point. The views of a log share it."""

    cdef bytearray flags
    cdef bint premises_hold

    def __init__(self, originals):
        self.flags = bytearray(b"\1") * originals

    cdef bint holds(self, Fact fact) except -1:
        if not 0 <= fact < len(self.flags):
            raise ProofError(f"a claim cites fact {fact}, which was not recorded before it")
        return self.flags[fact]

    cdef bint all_hold(self, weights, bounds) except -1:
        cited = [fact for fact, weight in weights if weight] + [fact for fact in bounds if fact >= 0]
        return all([self.holds(fact) for fact in cited])

    cdef Fact add(self, bint holds) except -2:
        self.flags.append(holds)
        return len(self.flags) - 1

    cdef Fact claim(self, bint holds, bint premises_hold, str claim) except -2:
        if premises_hold and not holds:
            raise ProofError(f"fact {len(self.flags)}, {claim}, cuts off the known point")
        return self.add(holds)


cdef DebugLog view_of(DebugLog log, list point, cost):
    cdef DebugLog view = DebugLog.__new__(DebugLog)
    view.truths, view.original_objective = log.truths, log.original_objective
    look_at(view, point, cost)
    return view


cdef int look_at(DebugLog log, list point, cost) except -1:
    log.active = True
    log.point = point
    log.below = [double_below(x) for x in point]
    log.above = [double_above(x) for x in point]
    log.objective = activity(log, range(len(point)), cost)
    return 0


cdef object exact(number):
    if not isinstance(number, float):
        return fmpq(number)
    if not isfinite(number):
        raise ProofError(f"a claim holds the number {number}")
    return from_double(number)


cdef object activity(DebugLog log, cols, coefs):
    pairs = zip(cols, coefs, strict=True)
    return sum([exact(a) * log.point[j] for j, a in pairs if log.point[j]], ZERO)


cdef bint meets_bound(DebugLog log, int column, bint upper, double value) except -1:
    if not 0 <= column < len(log.point):
        raise IndexError(f"column {column} is outside a problem of {len(log.point)} columns")
    return log.above[column] <= value if upper else log.below[column] >= value


cdef bint meets_row(
    DebugLog log, int count, const int* index, const double* value, double rhs
) except -1:
    cols, coefs = [index[k] for k in range(count)], [value[k] for k in range(count)]
    return activity(log, cols, coefs) >= exact(rhs)
