# Sums of products of doubles, enclosed by their actual rounding errors. A sum that never rounds,
# such as one of small integers, has radius zero: this is why cuts on integer data are tight.
# Overflow leaves a NaN or an infinite radius, and both ends then fail every test for finiteness.

from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, fabs, fma, nextafter


ctypedef struct Ball:
    double middle
    double radius


cdef inline double underflow() noexcept:
    """Above this a product's rounding error is a double. Below, the error is far less than this."""
    return 1e-280


cdef inline void widen(Ball* ball, double error) noexcept:
    """The factor makes up for three roundings: one in `error`, and these two."""
    ball.radius = (ball.radius + error) * (1 + 4 * DBL_EPSILON)


cdef inline void add_product(Ball* ball, double a, double b) noexcept:
    if a == 0 or b == 0:
        return
    cdef double product = a * b
    cdef double product_error = underflow() if fabs(product) < underflow() else fma(a, b, -product)
    # Knuth's error-free sum.
    cdef double total = ball.middle + product
    cdef double share = total - ball.middle
    cdef double sum_error = (ball.middle - (total - share)) + (product - share)
    ball.middle = total
    widen(ball, fabs(product_error) + fabs(sum_error))


cdef inline void add_inexact_product(Ball* ball, double a, double near) noexcept:
    """Add `a` times a number that is within one unit in the last place of `near`."""
    add_product(ball, a, near)
    widen(ball, fabs(a) * (2 * DBL_EPSILON * fabs(near) + underflow()) + underflow())


cdef inline double low_end(Ball ball) noexcept:
    return ball.middle if ball.radius == 0 else nextafter(ball.middle - ball.radius, -INFINITY)


cdef inline double high_end(Ball ball) noexcept:
    return ball.middle if ball.radius == 0 else nextafter(ball.middle + ball.radius, INFINITY)


cdef inline double quotient_below(double dividend, double divisor) noexcept:
    """At most `dividend / divisor` for a positive divisor, and equal to it if that is a double."""
    cdef double quotient = dividend / divisor
    cdef Ball excess = Ball(-dividend, 0)
    add_product(&excess, quotient, divisor)
    return quotient if high_end(excess) <= 0 else nextafter(quotient, -INFINITY)
