from safemip.bounds.safe_bound cimport SafeBound
from safemip.proof.log cimport Fact
from safemip.search.propagation.constraints cimport Constraints
from safemip.search.propagation.domain cimport Domain
from safemip.search.guidance.pseudocosts cimport Pseudocosts


cdef class ConflictLearner:
    cdef Domain domain
    cdef Constraints constraints
    cdef SafeBound safe
    cdef Pseudocosts pseudocosts
    cdef int* index
    cdef double* value
    cdef int longest, capacity
    cdef readonly long long learnt

    cdef Fact learn(self, double cutoff, Fact cutoff_fact) except -2
