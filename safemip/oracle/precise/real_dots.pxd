# Sparse dot products of multi-word floats. The terms are added up in fixed point, with no carries
# between words and one rounding at the end, which is several times faster than term by term.

from libc.stdint cimport INT32_MIN, int64_t, uint64_t
from libc.string cimport memset

from safemip.oracle.lu.triplets cimport SparseRows
from safemip.oracle.precise.multiword cimport (
    CALL_WORK, Column, Format, Real, accumulate, add_product, bits_of, drop_sign, length_of,
    limbs_of, store,
)


cdef inline Real* _at(Format* f, Real* array, Py_ssize_t index) noexcept:
    return array + index * (f.limbs + 1)


cdef inline void add_dot(
    Format* f, Real* z, SparseRows* matrix, int row, Real* values, Real* vector, int sign
) noexcept:
    """`z += sign * row'vector`. The row's entries are indices into `values`, none of a zero."""
    cdef int first = matrix.start[row], end = matrix.start[row + 1], count = 0, last = 0, k
    cdef int64_t top = z.exponent if z.size else INT32_MIN
    cdef int64_t bits = bits_of(z) if z.size else 64 * top
    cdef const Real* a = NULL
    cdef const Real* b = NULL
    for k in range(first, end):
        if _at(f, vector, matrix.index[k]).size:
            a, b = _at(f, values, matrix.value[k]), _at(f, vector, matrix.index[k])
            top = max(top, <int64_t>a.exponent + b.exponent)
            bits, count, last = max(bits, bits_of(a) + bits_of(b)), count + 1, k
    f.work += end - first
    if count < 2:
        if count:
            add_product(f, z, a, b, sign)
        return
    memset(f.columns, 0, 2 * (f.limbs + 3) * sizeof(Column))
    for k in range(first, last + 1):
        b = _at(f, vector, matrix.index[k])
        if b.size:
            a = _at(f, values, matrix.value[k])
            _add_term(f, (a.size ^ b.size) < 0, top - a.exponent - b.exponent + 2, a, b)
    for k in range(length_of(z)):
        if top - z.exponent + 1 + k < f.limbs + 3:
            accumulate(
                _columns(f, (z.size ^ sign) < 0) + top - z.exponent + 1 + k, limbs_of(z)[k], 1
            )
    f.work += CALL_WORK + 4 * f.limbs
    store(f, z, top, f.limbs + 2, -sign if _carry(f) else sign, bits)


cdef inline Column* _columns(Format* f, bint negative) noexcept:
    return f.columns + negative * (f.limbs + 3)


cdef inline void _add_term(
    Format* f, bint negative, int64_t first, const Real* a, const Real* b
) noexcept:
    cdef Py_ssize_t x_last = length_of(a) - 1, y_last = length_of(b) - 1, i, k
    cdef Py_ssize_t last = min(f.limbs + 2 - first, x_last + y_last)
    cdef Column* columns
    cdef Column total
    if last < 0:
        return
    columns = _columns(f, negative) + first
    f.work += 2 + (last + 2) * (min(x_last, y_last) + 2) // 2
    for k in range(last + 1):
        total = columns[k]
        for i in range(max(0, k - y_last), min(k, x_last) + 1):
            accumulate(&total, limbs_of(a)[i], limbs_of(b)[k - i])
        columns[k] = total


cdef inline bint _carry(Format* f) noexcept:
    """Write the positive terms less the negative ones to the scratch space. True if negative."""
    cdef Column totals[2]
    cdef Column* column
    cdef uint64_t borrow = 0, part
    cdef int k, side
    totals[0] = totals[1] = Column(0, 0, 0)
    for k in range(f.limbs + 2, -1, -1):
        for side in range(2):
            column = _columns(f, side) + k
            accumulate(column, totals[side].middle, 1)
            column.middle += totals[side].high
            column.high += column.middle < totals[side].high
            totals[side] = column[0]
        part = totals[1].low + borrow
        f.scratch[k] = totals[0].low - part
        borrow = (part < borrow) | (totals[0].low < part)
    return drop_sign(f.scratch, f.limbs + 2)
