"""Reliability branching: pseudocosts, started by strong branching while its budget lasts."""

from libc.math cimport fabs, floor

from safemip.search.branching.rule cimport BranchingRule
from safemip.search.guidance.fractional cimport Fractional, Fractionals
from safemip.search.views.lookahead cimport Split, Trial

cdef double RELIABLE_SAMPLES = 4
cdef int LOOKAHEAD = 8
cdef int MOST_CANDIDATES = 100
cdef double FREE_WORK = 3e8
cdef double WORK_SHARE = 0.3


cdef class Reliability(BranchingRule):
    name = "reliability"

    cdef double[2] gains
    cdef long long trials, telling_trials

    cpdef Split choose(self, Fractionals candidates):
        cdef Fractional* candidate
        cdef int k
        for k in range(candidates.count):
            candidate = &candidates.items[k]
            self.predict(candidate)
            candidate.score = self.pseudocosts.score(candidate.column, self.gains[0], self.gains[1])
        cdef double allowance = self.promise() * (FREE_WORK + WORK_SHARE * self.node.lp_work())
        cdef Split split = self.compare(candidates, self.work < allowance)
        if split is not None:
            split.up_first = self.prefers_up(split.column, split.value)
        return split

    cdef bint prefers_up(self, int column, double value) noexcept:
        return (
            (value - floor(value) + 0.5) * (1 + self.pseudocosts.inferences(column, True))
            >= (floor(value) + 1.5 - value) * (1 + self.pseudocosts.inferences(column, False))
        )

    cdef double promise(self) noexcept:
        """Near one, unless the LP is so degenerate that trials neither move it nor refute it."""
        return min(1.0, 0.2 + 8 * (self.telling_trials + 5.0) / (self.trials + 20))

    cdef void predict(self, const Fractional* candidate) noexcept:
        cdef double part = candidate.value - floor(candidate.value)
        self.gains[0] = part * self.pseudocosts.unit_gain(candidate.column, False)
        self.gains[1] = (1 - part) * self.pseudocosts.unit_gain(candidate.column, True)

    cdef bint is_reliable(self, int column) noexcept:
        return min(
            self.pseudocosts.history(column, False).samples,
            self.pseudocosts.history(column, True).samples,
        ) >= RELIABLE_SAMPLES

    cdef Split compare(self, Fractionals candidates, bint may_try):
        """The best candidate, after trying the unreliable ones, unless that tightened the node."""
        cdef double objective = self.node.simplex.objective, best = -1, score
        cdef double limit = self.node.simplex.work + FREE_WORK + 0.1 * self.node.simplex.work
        cdef Fractional* candidate
        cdef Split split = None
        cdef int k, since_best = 0
        for k in range(min(candidates.count, MOST_CANDIDATES)):
            candidates.move_best_to(k)
            candidate = &candidates.items[k]
            self.predict(candidate)
            if may_try and candidates.count > 1 and not self.is_reliable(candidate.column):
                if self.measure(candidate, True, objective) or self.measure(candidate, False, objective):
                    return None
            score = self.pseudocosts.score(candidate.column, self.gains[0], self.gains[1])
            since_best += 1
            if score > best or k == 0:
                best, since_best = score, 0
                split = Split.__new__(
                    Split, candidate.column, candidate.value, self.gains[0], self.gains[1]
                )
            if since_best >= LOOKAHEAD or not may_try or self.node.simplex.work > limit:
                break
        return split

    cdef bint measure(self, const Fractional* candidate, bint up, double objective) except -1:
        """Put one child's gain into `gains`. True if that child is refuted."""
        cdef Trial trial = self.node.try_side(candidate.column, candidate.value, up)
        cdef double distance = fabs(floor(candidate.value) + up - candidate.value)
        if trial.solved:
            self.gains[up] = max(0.0, trial.objective - objective)
            self.pseudocosts.record_gain(candidate.column, up, distance, self.gains[up])
        self.pseudocosts.record_branching(candidate.column, up, trial.inferences, trial.refuted)
        self.trials += 1
        self.telling_trials += trial.refuted or self.gains[up] > 1e-7 * (1 + fabs(objective))
        return trial.refuted
