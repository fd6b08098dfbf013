cimport cython

from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.proof.log cimport Fact, ProofLog


cdef enum:
    DECIDED = -1    # the source of a change that no propagator made
    NO_REASON = -1


cdef struct Change:
    int column
    bint upper
    int source  # the place of the propagator that implied the change
    int reason  # the row of that propagator's `reasons` that implied it
    double value
    double old_value
    Fact fact
    Fact old_fact


cdef class Domain


cdef class Propagator:
    cdef readonly Rows reasons       # each is `a'x >= lhs`, and holds at the root
    cdef int place                   # in the domain's list
    cdef readonly long long calls, successes
    cdef readonly double work

    cdef int propagate(self, Domain domain) except -1
    cdef void notice(self, Domain domain, int column, bint upper, double old, bint undone) noexcept
    cdef void backtrack(self) noexcept


@cython.final
cdef class Domain(Box):
    cdef readonly Box root           # the bounds at depth zero
    cdef readonly ProofLog log
    cdef public bint recording       # set while deductions go to an active log
    cdef readonly tuple propagators
    cdef readonly bint infeasible
    cdef readonly Fact conflict      # absurd, while `infeasible`
    cdef int conflict_source, conflict_reason  # what failed, as in a Change
    cdef public double work          # a deterministic clock, in about nanoseconds

    cdef Change* trail               # every change so far, oldest first
    cdef readonly int trail_size
    cdef int trail_capacity
    cdef int* levels                 # the trail's size at each `push`
    cdef readonly int depth
    cdef int level_capacity

    cdef int* moved                  # columns whose bounds the LP has yet to hear of
    cdef int moved_count
    cdef char* is_moved

    # Open a level, and undo all changes since the matching `push`.
    cpdef int push(self) except -1
    cpdef int pop(self) except -1
    # Impose a bound that `fact` states. False if the domain is then empty.
    cpdef bint tighten(self, int column, bint upper, double value, Fact fact) except -1
    # Impose a bound as an assumption, which is returned.
    cpdef Fact assume(self, int column, bint upper, double value) except -2
    # After an assumed bound on an integer column led to `absurd` and was popped, impose the opposite.
    cpdef bint exclude(self, int column, bint upper, double value, Fact assumption, Fact absurd) except -1
    # Deduce bounds until little more follows. False if the domain is empty.
    cpdef bint propagate(self) except -1

    # For propagators: impose a tame bound, whole on an integer column, or find the domain empty.
    cdef int imply(
        self, Propagator source, int column, bint upper, double value, Fact fact, int reason=*
    ) except -1
    cdef int refute(self, Propagator source, Fact absurd, int reason=*) except -1

    cdef int _change(
        self, int column, bint upper, double value, Fact fact, int source, int reason
    ) except -1
    cdef void _move(self, int column, bint upper, double value, bint undone) noexcept
