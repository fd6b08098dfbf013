"""A search by propagation and learnt conflicts alone, with no LP. It needs an excursion."""

from libc.math cimport fabs, rint

from safemip.bounds.readonly cimport BoxView
from safemip.search.views.sandbox cimport Sandbox


def fix_all(Sandbox sandbox, order, wanted, int conflicts, double work):
    """Fix the integer columns in `order` near the `wanted` values, and backtrack on conflicts.

    True if all are then fixed. `wanted` takes the values of the deepest attempt, to start from.
    """
    cdef BoxView box = sandbox.box
    cdef const int* columns = <const int*><size_t>order.ctypes.data
    cdef double* values = <double*><size_t>wanted.ctypes.data
    cdef double value, end = sandbox.lp_work() + work
    cdef int j, place = 0, count = len(order)
    cdef bint upper
    cdef list decisions = []
    while sandbox.lp_work() < end:
        if sandbox.is_empty():
            sandbox.learn_from_propagation()
            conflicts -= 1
            if not decisions or conflicts < 0:
                return False
            place, upper, value = decisions.pop()
            sandbox.pop()
            sandbox.tighten(columns[place], not upper, value + (1 if upper else -1))
        else:
            while place < count and box.lower[columns[place]] == box.upper[columns[place]]:
                values[columns[place]] = box.lower[columns[place]]
                place += 1
            if place == count:
                return True
            j = columns[place]
            value = min(max(rint(values[j]), box.lower[j]), box.upper[j])
            if not fabs(value) < 1e15:
                return False
            upper = value < box.upper[j]
            decisions.append((place, upper, value))
            sandbox.push()
            sandbox.tighten(j, upper, value)
        sandbox.propagate()
    return False
