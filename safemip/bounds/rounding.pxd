# The floating-point model behind every error bound.
#
# A number is *tame* if it is zero or its magnitude lies in [TINY, HUGE]. Coefficients, bounds, sides
# and multipliers are all kept tame. A sum of products of up to three of them, even after cancellation
# and times UNIT, then stays within [2^-900, 2^800]. So nothing underflows or overflows, and every
# operation is off by at most UNIT times the magnitude of its rounded result.

from libc.math cimport INFINITY, fabs

cdef extern from *:
    """
    #include <float.h>
    #if defined(__FAST_MATH__) || (FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 1 && FLT_EVAL_METHOD != 16)
    #error "safemip needs IEEE double arithmetic: no fast-math and no x87 excess precision"
    #endif
    #define SAFEMIP_UNIT 0x1p-53
    #define SAFEMIP_TINY 0x1p-250
    #define SAFEMIP_HUGE 0x1p250
    #define SAFEMIP_WHOLE 0x1p52
    """
    const double UNIT "SAFEMIP_UNIT"
    const double TINY "SAFEMIP_TINY"
    const double HUGE "SAFEMIP_HUGE"
    const double WHOLE "SAFEMIP_WHOLE"  # below this, a double's neighbouring integers are doubles


cdef inline bint is_tame(double value) noexcept nogil:
    return value == 0 or TINY <= fabs(value) <= HUGE


cdef inline double tame_below(double value) noexcept nogil:
    """A tame number, or minus infinity, that is at most `value`."""
    if is_tame(value):
        return value
    if value > 0:
        return HUGE if value > HUGE else 0.0
    return -TINY if value > -TINY else -INFINITY


cdef inline double tame_above(double value) noexcept nogil:
    return 0.0 - tame_below(-value)


cdef inline double below(double value) noexcept nogil:
    """At most the true result of the one or two multiplications, or one sum, that gave `value`."""
    return value - 4 * UNIT * fabs(value)


cdef inline double above(double value) noexcept nogil:
    return value + 4 * UNIT * fabs(value)


cdef inline double error_of(double magnitudes) noexcept nogil:
    """The most that operations can be off in all, from the sum of their results' magnitudes.

    The extra thousandth covers second-order terms and the rounding of that sum, for 2^40 terms.
    """
    return 1.001 * UNIT * magnitudes
