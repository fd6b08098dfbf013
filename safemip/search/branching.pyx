# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Reliability branching: pseudocosts, started by strong branching while its budget lasts."""

from libc.math cimport INFINITY, floor
from libc.stdlib cimport free

from safemip.model.memory cimport allocate
from safemip.oracle.simplex cimport CUTOFF, INFEASIBLE, ITERATION_LIMIT, OPTIMAL
from safemip.proof.log cimport Fact
from safemip.search.domain cimport Domain
from safemip.search.fractional cimport Fractional, find_fractional, move_best_to
from safemip.search.prover cimport Prover
from safemip.search.pseudocosts cimport Pseudocosts
from safemip.search.relaxation cimport Relaxation

cdef double RELIABLE_SAMPLES = 4
cdef int LOOKAHEAD = 8
cdef int MOST_CANDIDATES = 100
cdef double FREE_WORK = 3e8
cdef double WORK_SHARE = 0.3


cpdef enum Choice:
    INTEGRAL = 0   # no column is fractional
    SPLIT = 1      # branch on `column` at `value`
    TIGHTENED = 2  # a side of some split was refuted, so the node's LP is out of date


cdef class Brancher:
    cdef Prover prover
    cdef Relaxation relaxation
    cdef Domain domain
    cdef Pseudocosts pseudocosts
    cdef Fractional* candidates
    cdef Fractional* scratch
    cdef double[2] gains
    cdef long long telling_trials

    cdef readonly int column, fractional
    cdef readonly double value, down_gain, up_gain
    cdef readonly bint up_first
    cdef public object integral_point  # met while strong branching
    cdef readonly double work
    cdef readonly long long trials

    def __init__(self, Prover prover, Pseudocosts pseudocosts):
        self.prover = prover
        self.relaxation = prover.relaxation
        self.domain = prover.domain
        self.pseudocosts = pseudocosts
        self.candidates = <Fractional*>allocate(self.domain.columns, sizeof(Fractional))
        self.scratch = <Fractional*>allocate(self.domain.columns, sizeof(Fractional))

    def __dealloc__(self):
        free(self.candidates)
        free(self.scratch)

    def is_outdated(self):
        """Whether an integer bound has moved past the LP's solution since it was found."""
        cdef Domain domain = self.domain
        cdef const double* x = self.relaxation.simplex.x
        cdef int j, k
        for k in range(domain.moved_count):
            j = domain.moved[k]
            if x[j] < domain.lower[j] - 1e-6 or x[j] > domain.upper[j] + 1e-6:
                return True
        return False

    def count_fractional(self, double tolerance):
        """Gather the candidates from the LP's solution, and return their number."""
        self.fractional = find_fractional(
            self.domain, self.relaxation.simplex.x, tolerance, self.candidates
        )
        return self.fractional

    def choose(self):
        """A `Choice` among the gathered candidates. The LP's results are stale afterwards."""
        cdef Fractional* candidate
        cdef int k
        if self.fractional == 0:
            return INTEGRAL
        for k in range(self.fractional):
            candidate = &self.candidates[k]
            self.predict(candidate)
            candidate.score = self.pseudocosts.score(candidate.column, self.gains[0], self.gains[1])
        cdef double started = self.relaxation.simplex.work + self.domain.work
        cdef bint tightened = self.compare(self.work < self.promise() * (FREE_WORK + WORK_SHARE * started))
        self.work += self.relaxation.simplex.work + self.domain.work - started
        if tightened:
            return TIGHTENED
        self.up_first = (
            (self.value - floor(self.value) + 0.5) * (1 + self.pseudocosts.inferences(self.column, True))
            >= (floor(self.value) + 1.5 - self.value) * (1 + self.pseudocosts.inferences(self.column, False))
        )
        return SPLIT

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

    cdef bint compare(self, bint may_try) except -1:
        """Take the best candidate, trying the unreliable ones. True if that tightened the node."""
        cdef double objective = self.relaxation.simplex.objective, best = -1, score
        cdef double limit = self.relaxation.simplex.work + FREE_WORK + 0.1 * self.relaxation.simplex.work
        cdef Fractional* candidate
        cdef int k, since_best = 0
        cdef bint saved = False
        for k in range(min(self.fractional, MOST_CANDIDATES)):
            move_best_to(self.candidates, k, self.fractional)
            candidate = &self.candidates[k]
            self.predict(candidate)
            if may_try and self.fractional > 1 and not self.is_reliable(candidate.column):
                if not saved:
                    self.relaxation.sync()
                    self.relaxation.simplex.save()
                    saved = True
                if self.try_side(candidate, True, objective) or self.try_side(candidate, False, objective):
                    return True
            score = self.pseudocosts.score(candidate.column, self.gains[0], self.gains[1])
            since_best += 1
            if score > best or k == 0:
                best, since_best = score, 0
                self.column, self.value = candidate.column, candidate.value
                self.down_gain, self.up_gain = self.gains[0], self.gains[1]
            if since_best >= LOOKAHEAD or not may_try or self.relaxation.simplex.work > limit:
                break
        return False

    cdef bint try_side(self, const Fractional* candidate, bint up, double objective) except -1:
        """Measure one child into `gains`. If it is refuted, impose the other and return true."""
        cdef Domain domain = self.domain
        cdef int status, column = candidate.column, trail_size = domain.trail_size
        cdef double bound = floor(candidate.value) + up
        cdef double distance = abs(bound - candidate.value)
        cdef Fact absurd = -1
        self.trials += 1
        domain.push()
        cdef Fact assumption = domain.assume(column, not up, bound)
        cdef bint refuted = not domain.propagate()
        if refuted:
            absurd = domain.conflict
            self.prover.clauses.learn_from_propagation()
        else:
            status = self.relaxation.solve(50 + self.relaxation.rows.count // 20)
            if status == CUTOFF or status == INFEASIBLE:
                refuted = self.prover.refutes(status)
                absurd = self.prover.fact
            if status == OPTIMAL or status == CUTOFF or status == ITERATION_LIMIT:
                self.gains[up] = max(0.0, self.relaxation.simplex.objective - objective)
                self.pseudocosts.record_gain(column, up, distance, self.gains[up])
            if status == OPTIMAL and not find_fractional(
                domain, self.relaxation.simplex.x, 1e-6, self.scratch
            ):
                self.integral_point = self.relaxation.simplex.primal().copy()
            self.relaxation.simplex.restore()
        self.pseudocosts.record_branching(column, up, domain.trail_size - trail_size, refuted)
        self.telling_trials += refuted or self.gains[up] > 1e-7 * (1 + abs(objective))
        domain.pop()
        if refuted:
            domain.exclude(column, not up, bound, assumption, absurd)
        return refuted
