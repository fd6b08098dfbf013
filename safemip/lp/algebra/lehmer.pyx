"""Steps of Euclid's algorithm that the leading bits decide (Lehmer), in windows within windows."""

from libc.stdint cimport int64_t

cdef enum:
    WORD_BITS = 62
    SHORT_BITS = 1000  # Python's integers are the faster up to here
    LONG_BITS = 12000


def leading_steps(r0, r1, int quotient_bits):
    """The matrix of some first steps on `r0 >= r1`, all with quotients of fewer bits."""
    cdef Py_ssize_t length = r0.bit_length(), window = WORD_BITS
    if length > 2 * SHORT_BITS:
        window = LONG_BITS if length > 2 * LONG_BITS else SHORT_BITS
    if length <= window:
        return 1, 0, 0, 1
    u, v = r0 >> (length - window), r1 >> (length - window)
    if window == WORD_BITS:
        return _word_steps(int(u), int(v), quotient_bits)
    if window == SHORT_BITS:
        u, v = int(u), int(v)
    # Stopping this far above the cofactors keeps the true remainders positive and in order.
    floor = type(u)(1) << (window // 2 + 2)
    a, b, c, d = 1, 0, 0, 1
    while v > floor:
        p, q, r, s = leading_steps(u, v, quotient_bits)
        if not q:
            p, q, r, s = 0, 1, 1, -(u // v)
            if s.bit_length() >= quotient_bits:
                break
        u, v = p * u + q * v, r * u + s * v
        if v < floor or u - v < floor:
            break
        a, b, c, d = p * a + q * c, p * b + q * d, r * a + s * c, r * b + s * d
    return a, b, c, d


cdef tuple _word_steps(int64_t u, int64_t v, int quotient_bits):
    cdef int64_t a = 1, b = 0, c = 0, d = 1, floor = 1LL << (WORD_BITS // 2 + 2), quotient, w
    while v > floor:
        quotient, w = u // v, u % v
        if w < floor or v - w < floor or quotient >> min(quotient_bits - 1, WORD_BITS):
            break
        u, v, a, b, c, d = v, w, c, d, a - quotient * c, b - quotient * d
    return a, b, c, d
