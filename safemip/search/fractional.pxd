# The integer columns that an LP solution leaves fractional. The solution may be garbage, so every
# column listed has a split that makes both of its halves smaller.

from libc.math cimport fabs, floor

from safemip.bounds.box cimport Box
from safemip.bounds.rounding cimport WHOLE


cdef struct Fractional:
    int column
    double value
    double score


cdef inline int find_fractional(
    Box box, const double* x, double tolerance, Fractional* found
) noexcept:
    cdef int j, count = 0
    cdef double part
    for j in range(box.columns):
        if box.lower[j] < x[j] < box.upper[j] and box.integer[j] and fabs(x[j]) < WHOLE - 1:
            part = x[j] - floor(x[j])
            if part > tolerance and 1 - part > tolerance:
                found[count] = Fractional(j, x[j], 0)
                count += 1
    return count


cdef inline void move_best_to(Fractional* items, int position, int count) noexcept:
    """One step of a selection sort by falling score."""
    cdef int k, best = position
    for k in range(position + 1, count):
        if items[k].score > items[best].score:
            best = k
    items[position], items[best] = items[best], items[position]
