"""The LP of the current node: the model's rows and the cuts, kept in step with the simplex.

The simplex hears only of the bounds of integer columns, and of those that switches bound. The
propagated bounds of the others follow from the rows anyway, and would only make the LP degenerate.
"""

from libc.math cimport INFINITY

import numpy as np

from safemip.oracle.simplex cimport ITERATION_LIMIT

cdef double WORK_BETWEEN_POLLS = 2e7


cdef class Relaxation:
    def __init__(self, lp, Rows rows, Domain domain, DualSimplex simplex, budget):
        self.lp = lp
        self.rows = rows
        self.model_rows = rows.count
        self.domain = domain
        self.simplex = simplex
        self.budget = budget
        self.cutoff = INFINITY

    cpdef int sync(self) except -1:
        cdef Domain domain = self.domain
        cdef int j, k
        for k in range(domain.moved_count):
            j = domain.moved[k]
            domain.is_moved[j] = False
            self.simplex.set_bounds(j, domain.lower[j], domain.upper[j])
        domain.moved_count = 0
        return 0

    def sync_all(self):
        """Hand over every such bound, as after the simplex has restored older ones."""
        cdef Domain domain = self.domain
        cdef int j
        for j in range(domain.columns):
            if domain.is_heard[j]:
                self.simplex.set_bounds(j, domain.lower[j], domain.upper[j])

    def is_outdated(self):
        """Whether such a bound has moved past the LP's solution since it was found."""
        cdef Domain domain = self.domain
        cdef const double* x = self.simplex.x
        cdef int j, k
        for k in range(domain.moved_count):
            j = domain.moved[k]
            if x[j] < domain.lower[j] - 1e-6 or x[j] > domain.upper[j] + 1e-6:
                return True
        return False

    cpdef int solve(self, long long iteration_limit=-1, double work=INFINITY) except -1:
        cdef DualSimplex simplex = self.simplex
        cdef double end = simplex.work + work
        cdef long long size = self.rows.start[self.rows.count] + self.rows.count + simplex.columns
        cdef long long step, stride = max(100, <long long>min(work, 1e8) // (size + 1))
        if iteration_limit < 0:
            iteration_limit = 10_000 + 50 * (self.rows.count + simplex.columns)
        self.sync()
        while True:
            if simplex.work >= self.next_poll:
                self.next_poll = simplex.work + WORK_BETWEEN_POLLS
                self.budget.check()
            step = min(stride, iteration_limit)
            started = simplex.work
            self.status = simplex.solve(self.cutoff, step)
            if simplex.work - started > 300_000_000:  # Dense factors: look at the clock sooner.
                stride = max(25, stride // 2)
            iteration_limit -= step
            if self.status != ITERATION_LIMIT or iteration_limit <= 0 or simplex.work > end:
                return self.status

    cpdef int add_cuts(self, Rows cuts) except -1:
        cdef int row
        if cuts.count:
            for row in range(cuts.count):
                self.rows.copy_row(cuts, row)
            self.simplex.add_rows(*cuts.arrays())
            self.version += 1
        return 0

    cpdef int keep_rows(self, kept) except -1:
        """Drop the cuts that the mask `kept`, which covers all rows, does not mark."""
        kept = np.array(kept, np.uint8)
        kept[:self.model_rows] = 1
        if not kept.all():
            self.rows.keep(kept)
            self.simplex.keep_rows(kept)
            self.version += 1
        return 0

    @property
    def work(self):
        """A deterministic clock of the simplex and the propagation, in about nanoseconds."""
        return self.simplex.work + self.domain.work
