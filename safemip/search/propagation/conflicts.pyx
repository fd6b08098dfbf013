"""Conflict rows: the combination that refuted one node, kept to propagate at all the others.

With `r = c - A'y`, every point within the cutoff has `-r'x >= y'b - cutoff`, whatever the node. The
row keeps the columns whose local bounds did the refuting. The others, and the error in each
coefficient that is kept, go to the right side at their worst over the root bounds.
"""

from libc.math cimport INFINITY, fabs, floor, frexp, ldexp, rint
from libc.stdlib cimport free

from safemip.bounds.box cimport Box
from safemip.runtime.memory cimport allocate
from safemip.bounds.rounding cimport error_of, is_tame
from safemip.bounds.sums cimport Sum, add_product, sum_below

cdef double GIVEN_UP = 0.06  # of the excess by which the node was refuted, if there is a log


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

    cdef Fact learn(self, double cutoff, Fact cutoff_fact) except -2:
        """Learn from the safe bound's last evaluation, which refuted the current node.

        Returns the row's fact, or -1.
        """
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
                return -1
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
                    return -1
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
                return -1
            spread += safe.reduced[j].magnitudes * reach
        cdef double scale = shorten(self, count, excess, &side) if domain.log.active else 1
        side.magnitudes += spread
        bound = scale * sum_below(side)
        if count == 0 or not fabs(bound) < INFINITY:
            return -1

        if domain.log.active:
            if GIVEN_UP * excess * scale >= 1:
                bound = floor(bound)
            safe.state_rows(domain.log, scale)
            if safe.with_cost:
                domain.log.weigh(cutoff_fact, scale)
            safe.state_bounds(domain.log, root, root)
            for j in self.index[:count]:
                domain.log.allow(root.lower_fact[j])
                domain.log.allow(root.upper_fact[j])
            fact = domain.log.claim_row(count, self.index, self.value, bound, False)
        self.constraints.add(domain, count, self.index, self.value, bound, fact)
        self.pseudocosts.blame(count, self.index)
        self.learnt += 1
        return fact


cdef double shorten(ConflictLearner self, int count, double excess, Sum* side) noexcept:
    """Give up a little of the row for short whole coefficients, and room for a short proof.

    Returns the power of two by which the coefficients, but not `side`, are now scaled.
    """
    cdef Box root = self.domain.root
    cdef double ranges = 1, largest = 0, smallest = INFINITY, whole, rest
    cdef int j, k, exponent
    for k in range(count):
        ranges += root.upper[self.index[k]] - root.lower[self.index[k]]
        largest, smallest = max(largest, fabs(self.value[k])), min(smallest, fabs(self.value[k]))
    frexp(min(GIVEN_UP * excess / ranges, smallest), &exponent)
    cdef double scale = ldexp(1, 1 - exponent)
    if not (0 < excess < 1e20 and 1e-20 < scale < 1e20 and largest * scale < 1e14):
        return 1
    for k in range(count):
        j, whole = self.index[k], rint(self.value[k] * scale)
        rest = whole / scale - self.value[k]  # exact
        add_product(side, rest, root.lower[j] if rest > 0 else root.upper[j])
        self.value[k] = whole
    add_product(side, -GIVEN_UP, excess)
    return scale
