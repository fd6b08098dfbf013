cimport cython
from libc.stdint cimport uint64_t

from safemip.oracle.precise.multiword cimport Format, Real
from safemip.oracle.precise.real_lp cimport RealLp
from safemip.oracle.precise.reals cimport Reals


cdef struct Blocker:
    int variable
    int rank  # 0 if it blocks at once and for good, 1 if its gap is virtual, and 2 otherwise
    double ratio  # a logarithm
    const Real* gap
    const Real* rate


@cython.final
cdef class RatioTest:
    cdef RealLp lp
    cdef Format* format
    cdef int count, epoch, scale
    cdef Blocker* blockers
    cdef Blocker chosen
    cdef Reals virtual, spare
    cdef int* drawn  # the epoch in which each virtual gap was drawn
    cdef uint64_t random

    cdef void begin(self, int scale) noexcept
    cdef void offer(self, int k, const Real* gap, const Real* rate, int sign, bint final) noexcept
    cdef int take(self) noexcept
    cdef bint precedes(self, const Blocker* a, const Blocker* b) noexcept
    cdef bint start_virtual_step(self, int successor, int sign) noexcept
    cdef void move_virtually(self, int k, const Real* rate) noexcept
