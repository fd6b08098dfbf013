"""Howard's policy iteration, each round of which is a pivot in every state at once.

Each action of a state is a variable. If the actions are rows, the one that is taken is the state's
only nonbasic variable, and a better one is violated. If they are columns, it is the only basic
one, and a better one has an improving reduced cost.
"""

from libc.math cimport INFINITY
from libc.stdlib cimport free

from safemip.oracle.precise.multiword cimport Real, add_product, assign, log_of
from safemip.oracle.precise.real_lp cimport AT_LOWER, BASIC, RealLp
from safemip.oracle.precise.reals cimport Reals, at
from safemip.runtime.memory cimport allocate

cdef enum:
    ROUNDS = 100
    AMPLE_BITS = 512


cdef struct Choice:
    int takers, taken, best
    double gain


cdef bint iterate_policies(RealVertex vertex, const int[::1] states, bint by_rows) except -1:
    """From a solved basis to a better one. False if that takes more precision."""
    cdef Reals values = vertex.x if by_rows else vertex.reduced
    cdef Reals before = Reals(vertex.lp.arithmetic, vertex.lp.size)
    cdef Real* one = vertex.lp.arithmetic.one
    cdef bint rose, fell
    cdef int k
    if len(states) != vertex.lp.size:
        raise ValueError("a process has a state for each column and row")
    for _ in range(ROUNDS):
        for k in range(vertex.lp.size):
            assign(at(before, k), at(values, k))
        if not _improve(vertex, states, by_rows):
            break
        if not (vertex.factorise() and vertex.evaluate()):
            return False
        rose = fell = False
        for k in range(vertex.lp.size):
            if states[k] == k:
                add_product(vertex.format, at(before, k), at(values, k), one, -1)
                rose, fell = rose or at(before, k).size < 0, fell or at(before, k).size > 0
        if rose and fell:  # A better policy moves all values one way, or this is no process.
            return vertex.format.trusted_bits >= AMPLE_BITS
    return True


cdef int _improve(RealVertex vertex, const int[::1] states, bint by_rows) except -1:
    """Change the statuses alone, and return in how many states. `states` is -1 for no action."""
    cdef int size = vertex.lp.size, changes = 0, side, k
    cdef Choice* choices = <Choice*>allocate(size, sizeof(Choice))
    cdef Choice* choice
    cdef double gain
    for k in range(size):
        choices[k].gain = -INFINITY
    for k in range(size):
        if not 0 <= states[k] < size:
            continue
        choice, gain = &choices[states[k]], -INFINITY
        if (vertex.status[k] == BASIC) != by_rows:
            choice.takers, choice.taken = choice.takers + 1, k
        elif by_rows:
            gain = vertex.excess[vertex.factors.place[k]] - _scale(vertex.lp, k)
        elif vertex.is_improving(k):
            gain = log_of(at(vertex.reduced, k))
        if gain > choice.gain:
            choice.gain, choice.best = gain, k
    for k in range(size):
        choice = &choices[k]
        if choice.takers == 1 and choice.gain > -INFINITY:
            side = vertex.measure(vertex.factors.place[choice.best]) if by_rows else AT_LOWER
            vertex.status[choice.taken if by_rows else choice.best] = BASIC
            vertex.rest(choice.best if by_rows else choice.taken, side)
            changes += 1
    free(choices)
    return changes


cdef double _scale(RealLp lp, int k) noexcept:
    """The logarithm of an action's entry in its own state."""
    cdef int row = k - lp.num_cols, e
    cdef double largest = 0
    if row >= 0:
        for e in range(lp.rows.start[row], lp.rows.start[row + 1]):
            largest = max(largest, log_of(at(lp.entries, lp.rows.value[e])))
    return largest
