"""The ratio test of both simplex methods: which gap closes first.

Ratios are compared as logarithms, and in full where those are close. A gap of zero is replaced by
a random infinitesimal one, which steps of length zero keep up to date (Wolfe's method). So they do
not cycle, and there is no perturbation to choose a size for or to take out again.
"""

cimport cython
from libc.math cimport fabs
from libc.stdlib cimport free

from safemip.oracle.precise.multiword cimport (
    add_product, assign, assign_word, bits_of, log_of, multiply, sign_of,
)
from safemip.oracle.precise.reals cimport at
from safemip.runtime.memory cimport allocate

cdef double CLOSE = 1e-6


@cython.final
cdef class RatioTest:
    def __cinit__(self, RealLp lp not None):
        self.lp, self.format = lp, &lp.arithmetic.format
        self.blockers = <Blocker*>allocate(lp.size, sizeof(Blocker))
        self.drawn = <int*>allocate(lp.size, sizeof(int))
        self.virtual, self.spare = Reals(lp.arithmetic, lp.size), Reals(lp.arithmetic, 2)

    def __dealloc__(self):
        free(self.blockers)
        free(self.drawn)

    cdef void begin(self, int scale) noexcept:
        """Start a run of pivots whose gaps are values, for 1, or reduced costs, for -1."""
        self.scale = scale
        self.epoch += 1

    cdef void offer(self, int k, const Real* gap, const Real* rate, int sign, bint final) noexcept:
        """Add a gap that should have this sign. A `final` variable never blocks again."""
        cdef Blocker* blocker = &self.blockers[self.count]
        self.count += 1
        blocker.variable, blocker.rate, blocker.rank = k, rate, 2
        if sign_of(gap) != sign:
            blocker.rank, gap = not final, at(self.virtual, k)
            if self.drawn[k] != self.epoch or sign_of(gap) != sign:
                self.drawn[k] = self.epoch
                self.random = self.random * 6364136223846793005ULL + 1442695040888963407ULL
                assign_word(
                    at(self.virtual, k), self.random >> 32 | 1ULL << 32,
                    self.scale * self.lp.unit[k], sign,
                )
        blocker.gap, blocker.ratio = gap, log_of(gap) - log_of(rate)

    cdef int take(self) noexcept:
        """Remove the first blocker, which becomes `chosen`. Returns its variable, or -1."""
        cdef int k, first = 0
        if not self.count:
            return -1
        for k in range(1, self.count):
            if self.precedes(&self.blockers[k], &self.blockers[first]):
                first = k
        self.format.work += 2 * self.count
        self.count -= 1
        self.chosen, self.blockers[first] = self.blockers[first], self.blockers[self.count]
        return self.chosen.variable

    cdef bint precedes(self, const Blocker* a, const Blocker* b) noexcept:
        """Of two that close together, the larger pivot goes first."""
        cdef Real* excess = at(self.spare, 0)
        if a.rank != b.rank:
            return a.rank < b.rank
        if fabs(a.ratio - b.ratio) > CLOSE:
            return a.ratio < b.ratio
        multiply(self.format, excess, a.gap, b.rate)
        excess.size *= sign_of(excess)
        add_product(self.format, excess, b.gap, a.rate, -sign_of(b.gap) * sign_of(a.rate))
        if excess.size:
            return excess.size < 0
        return bits_of(a.rate) - self.scale * self.lp.unit[a.variable] > (
            bits_of(b.rate) - self.scale * self.lp.unit[b.variable]
        )

    cdef bint start_virtual_step(self, int successor, int sign) noexcept:
        """Whether the step to `chosen` is virtual. Its length times `sign` goes to `successor`."""
        cdef Real* length = at(self.spare, 1)
        if self.chosen.rank != 1:
            self.epoch += 1
            return False
        self.lp.arithmetic.invert(length, self.chosen.rate)
        multiply(self.format, length, length, self.chosen.gap)
        assign(at(self.virtual, successor), length)
        at(self.virtual, successor).size *= sign
        self.drawn[successor] = self.epoch
        return True

    cdef void move_virtually(self, int k, const Real* rate) noexcept:
        if self.drawn[k] == self.epoch:
            add_product(self.format, at(self.virtual, k), rate, at(self.spare, 1), -1)
