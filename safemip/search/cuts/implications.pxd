from safemip.search.cuts.prover cimport Implication
from safemip.search.domain cimport Domain


cdef class Implications:
    cdef Domain domain
    cdef Implication* entries  # moves whenever a literal is probed
    cdef int count, capacity
    cdef int* first            # by literal: its entries, once it has been probed
    cdef int* end
    cdef char* probed
    cdef double allowance      # the work that probing may still take

    cdef bint probe(self, int literal) except -1
    cdef int store(self, int literal, long long assumption, int since) except -1
