from safemip.bounds.box cimport Box
from safemip.bounds.rows cimport Rows
from safemip.proof.log cimport Fact, ProofLog


cdef struct Change:
    int column
    bint upper
    int reason  # the constraint that implied the change, or -1
    double value
    double old_value
    Fact fact
    Fact old_fact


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


cdef class Domain(Box):
    cdef readonly Box root           # the bounds at depth zero
    cdef readonly ProofLog log
    cdef public bint recording       # set while deductions go to an active log
    cdef readonly Rows constraints   # each is `a'x >= lhs`; the first is the objective cutoff
    cdef readonly int model_constraints
    cdef readonly bint infeasible
    cdef readonly Fact conflict      # absurd, while `infeasible`
    cdef int conflict_reason         # the constraint that failed, or -1
    cdef readonly double work        # a deterministic clock, in about nanoseconds

    cdef Change* trail               # every change so far, oldest first
    cdef readonly int trail_size
    cdef int trail_capacity
    cdef int* levels                 # the trail's size at each `push`
    cdef readonly int depth
    cdef int level_capacity

    cdef WatchList* watches          # for bound `2 * column + upper`, the constraints that it limits
    cdef Activity* activity
    cdef float* usefulness           # bumped when a constraint deduces something
    cdef int* queue
    cdef int queue_head, queue_size, constraint_capacity
    cdef int* moved                  # integer columns whose bounds the LP has yet to hear of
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
    cdef int add_constraint(
        self, int count, const int* index, const double* value, double lhs, Fact fact
    ) except -1

    cdef int _change(self, int column, bint upper, double value, Fact fact, int reason) except -1
    cdef void _move(self, int column, bint upper, double value, bint enqueue) noexcept
    cdef void _enqueue(self, int constraint) noexcept
    cdef void _clear_queue(self) noexcept
    cdef int _watch(self, int constraint) except -1
    cdef void _measure(self, int constraint) noexcept
    cdef int _deduce(self, int constraint) except -1
    cdef int _state(self, int constraint) except -1
