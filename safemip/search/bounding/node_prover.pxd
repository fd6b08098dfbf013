from safemip.bounds.safe_bound cimport SafeBound
from safemip.proof.log cimport Fact
from safemip.search.propagation.clauses cimport ClauseLearner
from safemip.search.propagation.conflicts cimport ConflictLearner
from safemip.search.propagation.domain cimport Domain
from safemip.search.bounding.relaxation cimport Relaxation


cdef class NodeProver:
    cdef readonly Relaxation relaxation
    cdef readonly Domain domain
    cdef readonly SafeBound safe
    cdef readonly ConflictLearner learner
    cdef readonly ClauseLearner clauses
    cdef readonly object margins
    cdef readonly double cutoff  # a node whose bound is above this holds no better point
    cdef Fact cutoff_fact
    cdef readonly double bound   # the rigorous bound from the last LP
    cdef readonly Fact fact      # absurd, if the last LP closed its node
    cdef readonly str remedy     # how it did so
    cdef readonly long long fixings, evaluations
    cdef public long long nodes
    cdef readonly double seconds
    cdef double* trial
    cdef int trial_capacity

    cpdef double work(self) noexcept
    cpdef bint refutes(self, int status) except -1
    cdef double _evaluate(self, const double* y, bint with_cost) except? -1
    cdef bint _refutes_by_ray(self) except -1
    cdef int _state(self) except -1
    cpdef int fix_by_reduced_cost(self) except -1
