# Floats of many words. A number is a `Real` followed by its limbs, the most significant first:
#
#     sign(size) * sum_i limb[i] * 2^(64 (exponent - 1 - i)),  for i < |size|
#
# The first limb is not zero, and neither is the last, so short numbers are cheap at any precision.
# Results are truncated. One that cancels by more than `trusted_bits` is taken for a zero that was
# rounded. That is the simplex's only tolerance, and it does not depend on the scale of the data.

from libc.math cimport INFINITY, log2
from libc.stdint cimport INT32_MIN, int64_t, uint64_t

from safemip.proof.words.wide cimport bit_length

cdef extern from *:
    """
    #include <stdint.h>
    typedef struct { uint64_t low, middle, high; } safemip_column;
    #if defined(__SIZEOF_INT128__)
    static inline void safemip_accumulate(safemip_column* c, uint64_t a, uint64_t b) {
        unsigned __int128 sum = (unsigned __int128) c->middle << 64 | c->low;
        c->high += __builtin_add_overflow(sum, (unsigned __int128) a * b, &sum);
        c->low = (uint64_t) sum;
        c->middle = (uint64_t) (sum >> 64);
    }
    #else
    #include <intrin.h>
    static __inline void safemip_accumulate(safemip_column* c, uint64_t a, uint64_t b) {
        uint64_t low = a * b, high = __umulh(a, b);
        c->low += low;
        high += c->low < low;
        c->middle += high;
        c->high += c->middle < high;
    }
    #endif
    """
    # A sum of products of two limbs.
    ctypedef struct Column "safemip_column":
        uint64_t low, middle, high
    void accumulate "safemip_accumulate"(Column* column, uint64_t a, uint64_t b) noexcept


cdef struct Real:
    int exponent, size


cdef struct Format:
    int limbs, trusted_bits
    int64_t work, work_limit  # counted in products of two limbs
    uint64_t* scratch  # `limbs + 3` words, of which word `k` has the weight `2^(64 (top - k))`
    Column* columns  # as many for the positive terms of a sum, and for the negative ones


cdef enum:
    CALL_WORK = 12


cdef inline uint64_t* limbs_of(const Real* x) noexcept:
    return <uint64_t*>(x + 1)


cdef inline int length_of(const Real* x) noexcept:
    return -x.size if x.size < 0 else x.size


cdef inline int sign_of(const Real* x) noexcept:
    return (x.size > 0) - (x.size < 0)


cdef inline int64_t bits_of(const Real* x) noexcept:
    """For `x` not zero, the least power of two above its magnitude."""
    return 64 * (<int64_t>x.exponent - 1) + bit_length(limbs_of(x)[0])


cdef inline double leading(const Real* x) noexcept:
    """For `x` not zero, its magnitude in units of its first limb."""
    cdef uint64_t* limb = limbs_of(x)
    return <double>limb[0] + (<double>limb[1] / 18446744073709551616.0 if length_of(x) > 1 else 0)


cdef inline double log_of(const Real* x) noexcept:
    """The binary logarithm of the magnitude."""
    return 64.0 * (x.exponent - 1) + log2(leading(x)) if x.size else -INFINITY


cdef inline void assign(Real* z, const Real* x) noexcept:
    cdef int k
    for k in range(length_of(x)):
        limbs_of(z)[k] = limbs_of(x)[k]
    z.exponent, z.size = x.exponent, x.size


cdef inline void assign_word(Real* z, uint64_t word, int64_t shift, int sign) noexcept:
    """`z = sign * word * 2^shift`, for a word that is not zero."""
    cdef uint64_t high = (word >> 1) >> (63 - (shift & 63)), low = word << (shift & 63)
    limbs_of(z)[0], limbs_of(z)[1] = high if high else low, low
    z.exponent = <int>(shift >> 6) + 1 + (high != 0)
    z.size = sign * (1 + (high != 0 and low != 0))


cdef inline void add_product(Format* f, Real* z, const Real* a, const Real* b, int sign) noexcept:
    """`z += sign * a * b`."""
    if a.size and b.size:
        _finish(f, z, z, a, b, sign)


cdef inline void multiply(Format* f, Real* z, const Real* a, const Real* b) noexcept:
    """`z = a * b`."""
    cdef Real zero
    zero.exponent = zero.size = 0
    if a.size and b.size:
        _finish(f, z, &zero, a, b, 1)
    else:
        z.size = 0


cdef inline void _finish(
    Format* f, Real* z, const Real* c, const Real* a, const Real* b, int sign
) noexcept:
    """`z = c + sign * a * b`, where `z` may be `a` or `b`, and is `c` if that is not zero."""
    cdef int64_t top = <int64_t>a.exponent + b.exponent, first = 2
    cdef int last
    cdef bint cancels = False
    if c.size and c.exponent > top:
        first, top = first + c.exponent - top, c.exponent
        if first > f.limbs + 2:
            return
    last = _write_product(f, <int>first, a, b)
    if (a.size ^ b.size) < 0:
        sign = -sign
    if c.size and top - c.exponent <= f.limbs + 1:
        cancels = (c.size ^ sign) < 0
        if _add_limbs(f, &last, <int>(top - c.exponent) + 1, c, cancels):
            sign = -sign
    store(f, z, top, last, sign, bits_of(c) if cancels else INT32_MIN * 64LL)


cdef inline void store(Format* f, Real* z, int64_t top, int last, int sign, int64_t bits) noexcept:
    """Take `z` from the scratch space. It is a sum whose largest term had that many `bits`."""
    cdef uint64_t* t = f.scratch
    cdef int k, lead = 0
    while lead <= last and t[lead] == 0:
        lead += 1
    if lead > last or 64 * (top - lead) + bit_length(t[lead]) < bits - f.trusted_bits:
        z.size = 0
        return
    last = min(last, lead + f.limbs - 1)
    while t[last] == 0:
        last -= 1
    for k in range(lead, last + 1):
        limbs_of(z)[k - lead] = t[k]
    z.exponent, z.size = <int>(top - lead + 1), sign * (last - lead + 1)


cdef inline int _write_product(Format* f, int first, const Real* a, const Real* b) noexcept:
    """Sum the product by columns, the leading one in word `first`. Returns the last word."""
    cdef uint64_t* t = f.scratch
    cdef const uint64_t* x = limbs_of(a)
    cdef const uint64_t* y = limbs_of(b)
    cdef Column total = Column(0, 0, 0)
    cdef Py_ssize_t x_last = length_of(a) - 1, y_last = length_of(b) - 1, i, k
    cdef Py_ssize_t columns = min(f.limbs + 2 - first, x_last + y_last)
    f.work += CALL_WORK + (columns + 2) * (min(x_last, y_last) + 2) // 2
    for k in range(columns, -1, -1):
        for i in range(max(0, k - y_last), min(k, x_last) + 1):
            accumulate(&total, x[i], y[k - i])
        t[first + k], total = total.low, Column(total.middle, total.high, 0)
    t[0] = 0
    for k in range(1, first - 1):
        t[k] = 0
    t[first - 1] = total.low
    return first + <int>columns


cdef inline bint _add_limbs(Format* f, int* last, int first, const Real* c, bint subtract) noexcept:
    """Add or subtract the magnitude of `c` from word `first` on. True if the sign changes."""
    cdef uint64_t* t = f.scratch
    cdef const uint64_t* x = limbs_of(c)
    cdef uint64_t mask = -<int64_t>subtract, carry = subtract, part
    cdef Py_ssize_t k, end = min(first + length_of(c) - 1, f.limbs + 2)
    while last[0] < end:
        last[0] += 1
        t[last[0]] = 0
    for k in range(end, first - 1, -1):
        part = (x[k - first] ^ mask) + carry
        t[k] += part
        carry = (part < carry) | (t[k] < part)
    for k in range(first - 1, -1, -1):
        part = mask + carry
        t[k] += part
        carry = (part < carry) | (t[k] < part)
    return drop_sign(t, last[0])


cdef inline bint drop_sign(uint64_t* t, int last) noexcept:
    """Replace a number in two's complement by its magnitude. True if it was negative."""
    cdef uint64_t carry = 1
    cdef int k
    if not t[0] >> 63:
        return False
    for k in range(last, -1, -1):
        t[k] = ~t[k] + carry
        carry &= t[k] == 0
    return True
