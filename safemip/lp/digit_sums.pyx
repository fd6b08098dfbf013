"""Exact products of a dense integer matrix and a vector of long integers, in machine words.

Numbers are cut into digits of 48 bits, each with its number's sign, but a coefficient under 2^62
stays whole. A product of two is then under 2^110, so 2^16 of them add up in 128 bits.
"""

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free

from safemip.lp.loops cimport place_in, same_length
from safemip.lp.wide_sums cimport wide_addmul, wide_high, wide_low, wide_t
from safemip.runtime.memory cimport allocate

cdef enum:
    BYTES = 6
    BITS = 48
    COEF_DIGITS = 4  # A longer coefficient is left to Python's integers.
    MOST_TERMS = 1 << 14  # in a sum, each of up to `COEF_DIGITS` products
    MOST_DIGITS = 400
    MOST_WORDS = 1 << 22
    LEAST_DENSITY = 8  # entries for each number that has to be converted

cdef int64_t WORD_LIMIT = 1LL << 62
cdef object from_bytes = int.from_bytes


cdef int cut(number, int64_t* digits, int count) except -1:
    """Raises `OverflowError` unless `count` digits hold it."""
    cdef bytes packed = abs(number).to_bytes(count * BYTES, "little")
    cdef const unsigned char* text = packed
    cdef int64_t digit, sign = -1 if number < 0 else 1
    cdef int k, b
    for k in range(count):
        digit = 0
        for b in range(BYTES):
            digit |= <int64_t>text[k * BYTES + b] << (8 * b)
        digits[k] = sign * digit
    return 0


cdef object joined(wide_t* sums, int count):
    """The number with these sums for digits. The last few must be spare, to take the carry."""
    cdef bytearray packed = bytearray(count * BYTES)
    cdef unsigned char* text = packed
    cdef int64_t high = 0
    cdef uint64_t low = 0
    cdef wide_t total
    cdef int k, b
    for k in range(count):
        total = wide_addmul(wide_addmul(sums[k], high, 1 << (64 - BITS)), low >> BITS, 1)
        high, low = wide_high(total), wide_low(total)
        for b in range(BYTES):
            text[k * BYTES + b] = (low >> (8 * b)) & 255
    return from_bytes(packed, "little", signed=True)


cdef inline void add_multiple(wide_t* sums, int64_t coef, int64_t* digits, int count) noexcept:
    cdef int k
    for k in range(count):
        sums[k] = wide_addmul(sums[k], coef, digits[k])


cdef list dense_products(list row_cols, list row_coefs, list x, Py_ssize_t width, bint transposed):
    """`Ax` or `A'x` for `width` columns, or `None` where Python's own integers do as well."""
    cdef Py_ssize_t i, k, source, target, entries = 0, used = 0, bits = 0
    cdef Py_ssize_t height = same_length(row_cols, row_coefs)
    cdef Py_ssize_t size = width if transposed else height
    cdef list cols, coefs
    if len(x) != (height if transposed else width):
        raise ValueError("a vector does not fit its matrix")
    if min(width, height) < 2 * LEAST_DENSITY or len(x) > MOST_TERMS:
        return None
    for cols in row_cols:
        entries += len(cols)
        if len(cols) > width:
            return None
    if entries < LEAST_DENSITY * size:
        return None
    for number in x:
        if number:
            used, bits = used + 1, max(bits, <Py_ssize_t>number.bit_length())
    cdef int count = bits // BITS + 1, span = count + COEF_DIGITS + 1
    if entries * used < LEAST_DENSITY * (size + used) * len(x) or bits > BITS * MOST_DIGITS:
        return None
    if (size + len(x)) * span > MOST_WORDS:
        return None

    cdef int64_t word
    cdef int64_t parts[COEF_DIGITS]
    cdef int overflow, t
    cdef list numbers = [int(number) if number else None for number in x], totals = [0] * size
    cdef wide_t* sums = NULL
    cdef int64_t* digits = <int64_t*>allocate(len(x) * count, sizeof(int64_t))
    try:
        sums = <wide_t*>allocate(size * span, sizeof(wide_t))
        for i in range(len(x)):
            if numbers[i] is not None:
                cut(numbers[i], digits + i * count, count)
        for i in range(height):
            cols, coefs = row_cols[i], row_coefs[i]
            for k in range(same_length(cols, coefs)):
                source, target = place_in(cols[k], width), i
                if transposed:
                    source, target = target, source
                if numbers[source] is None:
                    continue
                word = PyLong_AsLongLongAndOverflow(coefs[k], &overflow)
                if not overflow and -WORD_LIMIT < word < WORD_LIMIT:
                    add_multiple(sums + target * span, word, digits + source * count, count)
                elif coefs[k].bit_length() > BITS * COEF_DIGITS:
                    totals[target] += coefs[k] * x[source]
                else:
                    cut(int(coefs[k]), parts, COEF_DIGITS)
                    for t in range(COEF_DIGITS):
                        if parts[t]:
                            add_multiple(
                                sums + target * span + t, parts[t], digits + source * count, count
                            )
        return [totals[i] + joined(sums + i * span, span) for i in range(size)]
    finally:
        free(digits)
        free(sums)
