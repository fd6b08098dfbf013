"""Turns the simplex's guesses about a node into rigorous bounds, refutations and fixings.

These are the remedies that stay in floating point. `exact_node` has those that do not.
"""

from libc.math cimport INFINITY, fabs, floor, rint
from libc.stdlib cimport free

from time import perf_counter

from safemip.runtime.memory cimport resize
from safemip.bounds.rounding cimport WHOLE, above, below, error_of
from safemip.oracle.simplex cimport CUTOFF, INFEASIBLE, ITERATION_LIMIT, OPTIMAL, UNBOUNDED

# The clock is read for one evaluation in so many, which estimates their total time.
cdef int TIMED_EVERY = 16
cdef double WORK_PER_NODE = 15_000


cdef class NodeProver:
    def __init__(
        self, Relaxation relaxation, SafeBound safe, ConflictLearner learner, ClauseLearner clauses,
        margins,
    ):
        self.relaxation = relaxation
        self.domain = relaxation.domain
        self.safe = safe
        self.learner = learner
        self.clauses = clauses
        self.margins = margins
        self.cutoff = INFINITY
        self.fact = -1

    def __dealloc__(self):
        free(self.trial)

    cpdef double work(self) noexcept:
        """A deterministic clock of all the stage's nodes, in about nanoseconds."""
        cdef double lps = self.relaxation.simplex.work + self.domain.work
        return lps + self.safe.work + WORK_PER_NODE * self.nodes

    def set_cutoff(self, double value, Fact fact):
        self.cutoff = value
        self.cutoff_fact = fact
        self.relaxation.cutoff = value + 1e-9 * (1 + fabs(value))

    def closes_node(self):
        """Solve the node's LP, and say whether that refutes the node.

        If not, `relaxation.status` is the simplex's verdict and `bound` is what it proves.
        """
        cdef Relaxation relaxation = self.relaxation
        cdef double early_stop = relaxation.cutoff
        cdef int status
        try:
            while True:
                status = relaxation.solve()
                if self.refutes(status):
                    return True
                if status == UNBOUNDED and self.margins.give_up():
                    continue
                if status != OPTIMAL and status != CUTOFF:
                    return False
                if self.safe.unbounded_count and self.margins.widen(self.shortfalls()):
                    continue
                if status == OPTIMAL or relaxation.cutoff == INFINITY:
                    return False
                relaxation.cutoff = INFINITY
        finally:
            relaxation.cutoff = early_stop

    def shortfalls(self):
        """For each column that made the last bound infinite, how far off its reduced cost may be."""
        cdef SafeBound safe = self.safe
        cdef int j, k
        result = {}
        for k in range(safe.unbounded_count):
            j = safe.unbounded[k]
            result[j] = fabs(safe.reduced[j].value) + error_of(safe.reduced[j].magnitudes)
        return result

    cpdef bint refutes(self, int status) except -1:
        """Whether the LP that just ended with `status` proves that the node has no better point."""
        self.bound = -INFINITY
        if status == INFEASIBLE:
            if not self._refutes_by_ray():
                return False
        elif status == OPTIMAL or status == CUTOFF or status == ITERATION_LIMIT:
            self.bound = self._evaluate(self.relaxation.simplex.y, True)
            if not self.bound > self.cutoff:
                return False
            self.remedy = "bound"
        else:
            return False
        cdef Fact row = -1, clause = -1
        if self.domain.depth:
            row = self.learner.learn(self.cutoff, self.cutoff_fact)
            clause = self.clauses.learn_from_lp(self.cutoff, self.cutoff_fact, row)
        if self.domain.recording:
            self._state()
            self.domain.log.allow(row)
            self.clauses.allow_clause(clause)
            self.fact = self.domain.log.claim_absurd()
        return True

    cdef double _evaluate(self, const double* y, bint with_cost) except? -1:
        self.evaluations += 1
        if self.evaluations % TIMED_EVERY:
            return self.safe.evaluate(y, with_cost, self.domain)
        cdef double started = perf_counter()
        self.safe.evaluate(y, with_cost, self.domain)
        self.seconds += TIMED_EVERY * (perf_counter() - started)
        return self.safe.value

    cdef bint _refutes_by_ray(self) except -1:
        cdef const double* ray = self.relaxation.simplex.ray
        cdef const double* y = self.relaxation.simplex.y
        cdef int i, rows = self.relaxation.rows.count
        cdef double step, largest = 0
        self.remedy = "farkas"
        if self._evaluate(ray, False) > 0:
            return True
        cdef double violation = self.safe.finite_part
        if not (self.safe.unbounded_count and violation > 0):
            return False
        if rows >= self.trial_capacity:
            self.trial = <double*>resize(self.trial, 2 * rows, sizeof(double))
            self.trial_capacity = 2 * rows + 1

        # The duals have margins on the unbounded columns, so follow the ray from them to the cutoff.
        if self.cutoff < INFINITY:
            self._evaluate(y, True)
            step = (2 * fabs(self.cutoff - self.safe.finite_part) + 1e-6 * (1 + fabs(self.cutoff)))
            for i in range(rows):
                self.trial[i] = y[i] + step / violation * ray[i]
            self.remedy = "ray_to_cutoff"
            if self._evaluate(self.trial, True) > self.cutoff:
                return True

        # On integer rows a ray is often a multiple of small integers, which cancel exactly.
        for i in range(rows):
            largest = max(largest, fabs(ray[i]))
        for i in range(rows):
            self.trial[i] = rint(ray[i] / largest * 2520000000.0)
        self.remedy = "rounded_ray"
        return self._evaluate(self.trial, False) > 0

    cdef int _state(self) except -1:
        """Stage the premises of the last evaluation, with the cutoff if it had the costs."""
        self.safe.state_rows(self.domain.log, 1)
        if self.safe.with_cost:
            self.domain.log.weigh(self.cutoff_fact, 1)
        self.safe.state_bounds(self.domain.log, self.domain, self.domain.root)
        return 0

    def claim_bound(self):
        """The fact `cost'x >= bound`, right after the LP that gave a finite `bound`."""
        if not self.domain.recording:
            return -1
        self.safe.state_rows(self.domain.log, 1)
        self.safe.state_bounds(self.domain.log, self.domain, self.domain.root)
        return self.domain.log.claim_objective(self.bound)

    def reuse_duals(self, y):
        """`refutes` for the duals of an earlier LP over the same rows."""
        self.bound = self.safe.bound(y, self.domain)
        if self.bound > self.cutoff and self.domain.recording:
            self._state()
            self.fact = self.domain.log.claim_absurd()
        return self.bound > self.cutoff

    cpdef int fix_by_reduced_cost(self) except -1:
        """Tighten integer bounds, right after the LP that gave `bound`.

        Moving column j by t from the bound that its reduced cost uses raises the rigorous bound by
        at least `t * (|r_j| - radius_j)`, and that may not take it past the cutoff.
        """
        cdef Domain domain = self.domain
        cdef SafeBound safe = self.safe
        cdef double room = above(self.cutoff - self.bound), rate, steps, value
        cdef bint upper, stated = False
        cdef Fact fact = -1
        cdef int j
        if not 0 <= room < INFINITY:
            return 0
        for j in range(domain.columns):
            rate = fabs(safe.reduced[j].value)
            if not (domain.integer[j] and rate * (domain.upper[j] - domain.lower[j]) > room):
                continue
            rate = below(rate - error_of(safe.reduced[j].magnitudes))
            if rate <= 0:
                continue
            upper = safe.reduced[j].value > 0
            steps = floor(above(room / rate))
            value = domain.lower[j] + steps if upper else domain.upper[j] - steps
            if not (fabs(value) < WHOLE and steps < 0.9 * (domain.upper[j] - domain.lower[j])):
                continue
            if domain.recording:
                if not stated:
                    self._state()
                    stated = True
                fact = domain.log.claim_bound(j, upper, value)
            domain.tighten(j, upper, value, fact)
            self.fixings += 1
        return 0
