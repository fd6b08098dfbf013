# Sums of products with a running bound on their error. See rounding.pxd for the model.

from libc.math cimport fabs

from safemip.bounds.rounding cimport above, below, error_of


cdef struct Sum:
    double value
    double magnitudes


cdef inline void add_product(Sum* total, double a, double b) noexcept nogil:
    """Add `a * b`, where one factor may be the nearest double to the number that is meant."""
    cdef double product = a * b
    total.value += product
    total.magnitudes += 2 * fabs(product) + fabs(total.value)


cdef inline double sum_below(Sum total) noexcept nogil:
    return below(total.value - error_of(total.magnitudes))


cdef inline double sum_above(Sum total) noexcept nogil:
    return above(total.value + error_of(total.magnitudes))
