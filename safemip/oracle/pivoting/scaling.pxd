"""Scale factors that are powers of two, so that scaling itself rounds nothing."""

from libc.math cimport INFINITY, fabs, frexp, ldexp, sqrt
from libc.stdlib cimport free

from safemip.runtime.memory cimport allocate
from safemip.oracle.lu.storage cimport Lines, larger, smaller

cdef enum:
    SCALING_PASSES = 4
    MAX_COLUMN_SCALE = 1 << 20


cdef inline double power_of_two(double size) noexcept:
    """The nearest to `size` by ratio, or one if `size` is zero or extreme."""
    cdef int exponent
    if not 1e-300 < size < 1e300:
        return 1
    frexp(size * sqrt(0.5), &exponent)
    return ldexp(1, exponent)


cdef inline double column_ranges(
    Lines* rows, int count, int columns, double* scale, double* least, double* most
) noexcept:
    """Centre each row on one, and find the range of each column. Returns the widest row's ratio."""
    cdef int row, k, column
    cdef double low, high, size, centre, widest = 1
    for column in range(columns):
        least[column], most[column] = INFINITY, 0
    for row in range(count):
        low, high = INFINITY, 0
        for k in range(rows.start[row], rows.start[row + 1]):
            size = fabs(rows.value[k]) * scale[rows.index[k]]
            if size > 0:
                low, high = smaller(size, low), larger(size, high)
        if not 0 < high < 1e150:
            continue
        low = larger(low, 1e-8 * high)
        widest = larger(high / low, widest)
        centre = 1 / sqrt(low * high)
        for k in range(rows.start[row], rows.start[row + 1]):
            column, size = rows.index[k], fabs(rows.value[k]) * centre
            if size > 0:
                least[column] = smaller(size, least[column])
                most[column] = larger(size, most[column])
    return widest


cdef inline int scale_columns(Lines* rows, int count, int columns, double* scale) except -1:
    """Geometric scaling, starting from ones. A matrix of even rows is left as it is."""
    cdef double* least = <double*>allocate(2 * columns, sizeof(double))
    cdef double* most = least + columns
    cdef int column, sweep
    cdef double size
    for sweep in range(SCALING_PASSES):
        if column_ranges(rows, count, columns, scale, least, most) <= 16:
            break
        for column in range(columns):
            if 0 < most[column] < INFINITY:
                size = 1 / sqrt(larger(least[column], 1e-8 * most[column]) * most[column])
                scale[column] = smaller(larger(size, 1.0 / MAX_COLUMN_SCALE), MAX_COLUMN_SCALE)
    for column in range(columns):
        scale[column] = power_of_two(scale[column])
    free(least)
    return 0
