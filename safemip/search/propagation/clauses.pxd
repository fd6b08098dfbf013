from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.bounds.safe_bound cimport SafeBound
from safemip.proof.log cimport Fact
from safemip.search.propagation.constraints cimport Constraints
from safemip.search.propagation.domain cimport Domain
from safemip.search.guidance.pseudocosts cimport Pseudocosts


cdef struct Cause:
    int position   # on the trail
    double weight  # the coefficient of its column
    double gain    # what it adds to the violation, against the root bound


cdef class ClauseLearner:
    cdef Domain domain
    cdef Constraints constraints
    cdef SafeBound safe
    cdef Pseudocosts pseudocosts
    cdef Box trial        # the root's bounds, with those that the conflict needs
    cdef int* latest      # for each bound, one more than the position of its last change
    cdef int* earlier     # for each position, the same for the change before it
    cdef char* state      # for each position, its part in the conflict
    cdef int capacity, first
    cdef Cause* causes
    cdef int cause_count
    cdef int* index
    cdef double* value
    cdef int longest, length, pause, skipped
    cdef readonly long long learnt

    cdef Fact learn_from_lp(self, double cutoff, Fact cutoff_fact, Fact row) except -2
    cdef int allow_clause(self, Fact clause) except -1
    cpdef int learn_from_propagation(self) except -1
    cdef bint _begin(self) except -1
    cdef int _finish(self, bint found) except -1
    cdef void _reset_trial(self) noexcept
    cdef int _position(self, int column, bint upper, int before) noexcept
    cdef bint _explain(self, Rows rows, int constraint, int position) noexcept
    cdef int _drop_causes(self, double spare) noexcept
    cdef bint _resolve(self) noexcept
    cdef int _restate(self) except -1
    cdef Fact _add_clause(self, Fact absurd, Fact denial) except -2
