cimport cython

from safemip.proof.log cimport Fact
from safemip.search.propagation.domain cimport Domain


# A bound that holds when a binary column has a given value.
ctypedef struct Implication:
    int literal  # 2 * column + value
    int column
    bint upper
    double bound
    Fact fact
    Fact assumption


@cython.final
cdef class Implications:
    cdef const Implication* entries  # moves whenever a literal is probed
    cdef const int* first            # by literal: its entries, once it has been probed
    cdef const int* end
    cdef public double allowance     # the work that probing may still take

    cdef Domain _domain
    cdef Implication* _entries
    cdef int _count, _capacity
    cdef int* _first
    cdef int* _end
    cdef char* _probed

    cpdef bint probe(self, int literal) except -1
    cdef int _store(self, int literal, Fact assumption, int since) except -1
