"""Exact sums and comparisons at a point: in machine words while they fit, and in `fmpq` past that."""

from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc

from flint import fmpq

from safemip.model.short_numbers cimport Short, rational, short_form, word_gcd


cdef inline bint fits(int64_t a, int64_t b) noexcept:
    """True only if the product is under 2^61, so that two such can be added."""
    return fabs(<double>a * <double>b) < 2e18


cdef bint add_product(Short* total, Short a, Short x) noexcept:
    """Add `a * x` to a fraction that is not kept in lowest terms. False if it may not fit."""
    if not (a.q and x.q and fits(a.p, x.p) and fits(a.q, x.q)):
        return False
    cdef int64_t p = a.p * x.p, q = a.q * x.q, divisor, own = 1, other = 1
    if q != total.q:
        divisor = word_gcd(total.q, q)
        own, other = q // divisor, total.q // divisor
    if not (fits(total.p, own) and fits(p, other) and fits(total.q, own)):
        return False
    total.p, total.q = total.p * own + p * other, total.q * own
    return True


def products(row_cols, row_coefs, point):
    """For each row, the sum of its coefficients times the point's values in its columns.

    `None` stands for all columns in order.
    """
    cdef list cols, coefs, values = list(point), sums = []
    cdef Py_ssize_t j, k, count = len(values)
    cdef Short total
    cdef Short* forms = <Short*>malloc((count + 1) * sizeof(Short))
    if forms == NULL:
        raise MemoryError()
    try:
        for j in range(count):
            forms[j] = short_form(values[j])
        for cols, coefs in zip(row_cols, row_coefs, strict=True):
            if len(coefs) != (count if cols is None else len(cols)):
                raise ValueError("a row has more or fewer coefficients than columns")
            total, rest = Short(0, 1), None
            for k in range(len(coefs)):
                j = k if cols is None else cols[k]
                if not 0 <= j < count:
                    raise IndexError("the point lacks a column")
                if forms[j].q and not forms[j].p:
                    continue
                if not add_product(&total, short_form(coefs[k]), forms[j]):
                    term = coefs[k] * values[j]
                    rest = term if rest is None else rest + term
            value = rational(total.p) if total.q == 1 else fmpq(total.p, total.q)
            sums.append(value if rest is None else value + rest)
    finally:
        free(forms)
    return sums


cdef bint is_at_most(low, high) except -1:
    if low is high:
        return True
    cdef Short a = short_form(low), b = short_form(high)
    if a.q and b.q and fits(a.p, b.q) and fits(b.p, a.q):
        return a.p * b.q <= b.p * a.q
    return low <= high


def within(lower, values, upper):
    """Whether each value lies between its bounds."""
    for low, value, high in zip(lower, values, upper, strict=True):
        if low is not None and not is_at_most(low, value):
            return False
        if high is not None and not is_at_most(value, high):
            return False
    return True


def are_whole(values):
    cdef Short form
    for value in values:
        form = short_form(value)
        if form.q != 1 and (form.q or value.denominator != 1):
            return False
    return True
