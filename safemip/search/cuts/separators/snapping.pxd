# Guesses at the small integers that floats stand for. A wrong guess only weakens a cut.

from libc.math cimport fabs, floor, fmod


cdef inline double nearest(double value) noexcept:
    return floor(value + 0.5)


cdef inline double snapped(double value) noexcept:
    """The integer that `value` misses only by rounding errors, or else `value`."""
    return nearest(value) if fabs(value - nearest(value)) <= 1e-10 + 1e-13 * fabs(value) else value


cdef inline double greatest_divisor(double a, double b) noexcept:
    a, b = fabs(a), fabs(b)
    while b > 0:
        a, b = b, fmod(a, b)
    return a


cdef inline double clearing_factor(double factor, double value, double limit) noexcept:
    """The least multiple of `factor` that makes `value` whole, or zero if it is past `limit`.

    It comes from the convergents of a continued fraction.
    """
    cdef double multiple, target = fabs(factor * value), rest = target, earlier = 0, denominator = 1
    while 0 < factor * denominator <= limit:
        multiple = denominator * target
        if fabs(multiple - nearest(multiple)) <= 2e-12 * multiple:
            return factor * denominator
        rest = 1 / (rest - floor(rest))
        earlier, denominator = denominator, earlier + floor(rest) * denominator
    return 0
