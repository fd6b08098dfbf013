# Arithmetic modulo a prime p = 2^52 - c with 0 < c < 2^10.
# A product of two residues is under 2^104, so 2^22 of them add up in 128 bits with no reduction.

from libc.stdint cimport int64_t, uint64_t

from safemip.lp.wide_sums cimport wide_addmul, wide_from, wide_high, wide_low, wide_t
from safemip.oracle.lu.triplets cimport SparseRows

cdef extern from *:
    """
    #define DIGIT_BITS 52
    #define DIGIT_MASK ((((int64_t)1) << DIGIT_BITS) - 1)
    """
    const int DIGIT_BITS
    const int64_t DIGIT_MASK


cdef inline int64_t divide(wide_t w, int64_t p, wide_t* quotient) noexcept nogil:
    """Floor division by `p`, through 2^52 = p + c. Returns the remainder."""
    cdef int64_t c = DIGIT_MASK + 1 - p
    cdef int64_t top = wide_high(w) >> (2 * DIGIT_BITS - 64)
    cdef int64_t middle = <int64_t>(
        (wide_low(w) >> DIGIT_BITS) | (<uint64_t>wide_high(w) << (64 - DIGIT_BITS))
    ) & DIGIT_MASK
    cdef int64_t rest = <int64_t>(wide_low(w) & DIGIT_MASK) + (middle + top * c) * c
    cdef int64_t spill = rest >> DIGIT_BITS
    rest = (rest & DIGIT_MASK) + spill * c
    if rest >= p:
        rest -= p
        spill += 1
    elif rest < 0:
        rest += p
        spill -= 1
    quotient[0] = wide_addmul(wide_from(middle + 2 * top * c + spill), top, p)
    return rest


cdef inline int64_t residue(wide_t w, int64_t p) noexcept nogil:
    cdef wide_t quotient
    return divide(w, p, &quotient)


cdef inline int64_t multiply_add(int64_t total, int64_t a, int64_t b, int64_t p) noexcept nogil:
    return residue(wide_addmul(wide_from(total), a, b), p)


cdef inline int64_t invert(int64_t a, int64_t p) noexcept nogil:
    cdef int64_t r0 = p, r1 = a, t0 = 0, t1 = 1, q
    while r1 > 1:
        q = r0 // r1
        r0, r1, t0, t1 = r1, r0 - q * r1, t1, t0 - q * t1
    return t1 + p if t1 < 0 else t1


cdef inline wide_t add_row_product(
    wide_t total, SparseRows* matrix, int row, int64_t* vector
) noexcept nogil:
    cdef int k
    for k in range(matrix.start[row], matrix.start[row + 1]):
        total = wide_addmul(total, matrix.value[k], vector[matrix.index[k]])
    return total
