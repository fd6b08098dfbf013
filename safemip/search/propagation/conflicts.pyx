"""Conflict rows: the combination that refuted one node, kept to propagate at all the others.

With `r = c - A'y`, every point within the cutoff has `-r'x >= y'b - cutoff`, whatever the node. The
row keeps the columns whose local bounds did the refuting. The others, and the error in each
coefficient that is kept, go to the right side at their worst over the root bounds.
"""

from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free

from safemip.bounds.box cimport Box
from safemip.runtime.memory cimport allocate
from safemip.bounds.rounding cimport error_of, is_tame
from safemip.bounds.sums cimport Sum, add_product, sum_below


cdef class ConflictLearner:
    def __init__(
        self, Domain domain, Constraints constraints, SafeBound safe, Pseudocosts pseudocosts
    ):
        self.domain = domain
        self.constraints = constraints
        self.safe = safe
        self.pseudocosts = pseudocosts
        self.longest = min(10 + domain.columns // 10, 200)
        self.capacity = min(200 + constraints.model_count // 2, 3000)
        self.index = <int*>allocate(self.longest, sizeof(int))
        self.value = <double*>allocate(self.longest, sizeof(double))

    def __dealloc__(self):
        free(self.index)
        free(self.value)

    def tidy(self):
        """Drop the rows that have not helped of late. Call it between nodes."""
        if self.constraints.reasons.count - self.constraints.model_count > self.capacity:
            self.constraints.forget(self.domain, self.capacity // 2)

    cdef int learn(self, double cutoff, Fact cutoff_fact) except -1:
        """Learn from the safe bound's last evaluation, which refuted the current node."""
        cdef Domain domain = self.domain
        cdef Box root = domain.root
        cdef SafeBound safe = self.safe
        cdef Sum side = safe.sides
        cdef double excess = safe.value - (cutoff if safe.with_cost else 0)
        cdef double r, reach, bound, gain, spread = 0, spare = 0.5 * excess
        cdef int j, count = 0
        cdef Fact fact = -1
        if safe.with_cost:
            if not is_tame(cutoff):
                return 0
            add_product(&side, -1, cutoff)
        for j in range(domain.columns):
            if safe.reduced[j].magnitudes == 0:
                continue
            r = safe.reduced[j].value
            bound = root.lower[j] if r > 0 else root.upper[j]
            gain = r * ((domain.lower[j] if r > 0 else domain.upper[j]) - bound)
            reach = max(fabs(root.lower[j]), fabs(root.upper[j]))
            if gain > 0.25 * spare and is_tame(r):
                if count == self.longest:
                    return 0
                self.index[count] = j
                self.value[count] = -r
                count += 1
            else:
                if gain > 0:
                    spare -= gain
                if fabs(r) > error_of(safe.reduced[j].magnitudes):
                    reach = fabs(bound)
                add_product(&side, r, bound)
            if reach == INFINITY:
                return 0
            spread += safe.reduced[j].magnitudes * reach
        side.magnitudes += spread
        bound = sum_below(side)
        if count == 0 or not fabs(bound) < INFINITY:
            return 0

        if domain.log.active:
            safe.state_rows(domain.log)
            if safe.with_cost:
                domain.log.weigh(cutoff_fact, 1)
            safe.state_bounds(domain.log, root)
            for j in range(count):
                domain.log.allow(
                    (root.lower_fact if self.value[j] > 0 else root.upper_fact)[self.index[j]]
                )
            fact = domain.log.claim_row(count, self.index, self.value, bound, False)
        self.constraints.add(domain, count, self.index, self.value, bound, fact)
        self.pseudocosts.blame(count, self.index)
        self.learnt += 1
        return 0
