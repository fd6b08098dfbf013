cimport cython

from safemip.proof.log cimport Fact
from safemip.search.propagation.domain cimport Domain, Propagator


cdef struct Watch:
    int constraint
    double weight


cdef struct WatchList:
    Watch* items
    int count
    int capacity


cdef struct Activity:
    double slack      # a guess at the largest finite activity less the side
    double threshold  # no bound can move while the slack is at least this
    int infinite      # terms whose largest value is infinite
    bint queued


@cython.final
cdef class Constraints(Propagator):
    # `reasons` holds the objective cutoff, then the model's constraints, then those added since.
    cdef readonly int model_count
    cdef int columns, capacity
    cdef WatchList* watches  # for bound `2 * column + upper`, the constraints that it limits
    cdef Activity* activity
    cdef float* usefulness   # bumped when a constraint deduces something
    cdef int* queue
    cdef int queue_head, queue_size

    cdef int add(
        self, Domain domain, int count, const int* index, const double* value, double lhs, Fact fact
    ) except -1

    cdef int _watch(self, Domain domain, int constraint) except -1
    cdef void _measure(self, Domain domain, int constraint) noexcept
    cdef void _enqueue(self, int constraint) noexcept
    cdef int _dequeue(self) noexcept
    cdef int _deduce(self, Domain domain, int constraint) except -1
