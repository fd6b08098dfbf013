"""The exact LP's loops over nonzeros. Sparse ones compute with Python's integers."""

from libc.stdint cimport int64_t
from libc.stdlib cimport llabs

from math import lcm

from safemip.lp.digit_sums cimport dense_products
from safemip.model.short_numbers cimport Short, short_form, word_gcd

cdef enum:
    SLOTS = 4093
    KEPT_BITS = 4096

cdef int64_t WORD_LIMIT = 1LL << 62

# Taking a rational apart is slow, and the same ones return: readers share one object among equals,
# and a search solves one matrix many times. A slot holds its number, so no other has that address.
cdef list _recent = [(object(), None)] * SLOTS


cdef inline tuple _parts(value):
    cdef size_t slot = <size_t><void*>value % SLOTS
    cdef tuple known = <tuple>_recent[slot]
    if known[0] is value:
        return <tuple>known[1]
    cdef Short form = short_form(value)
    if form.q:
        return form.p, form.q
    p, q = int(value.numer()), int(value.denom())
    known = p, q
    if p.bit_length() + q.bit_length() <= KEPT_BITS:
        _recent[slot] = value, known
    return known


cpdef tuple split(values):
    """Integer numerators, and the least denominator that they share."""
    cdef list listed = list(values)
    return _split_in_words(listed) or _split_any(listed)


cdef tuple _split_in_words(list values):
    """`None` if a number would pass `WORD_LIMIT`."""
    cdef int64_t common = 1, factor
    cdef Short form
    cdef list numerators = []
    for value in values:
        form = short_form(value)
        if not form.q:
            return None
        if form.q != 1 and common % form.q:
            factor = form.q // word_gcd(common, form.q)
            if common > WORD_LIMIT // factor:
                return None
            common *= factor
    for value in values:
        form = short_form(value)
        factor = common // form.q
        if factor != 1 and llabs(form.p) > WORD_LIMIT // factor:
            return None
        numerators.append(form.p * factor)
    return numerators, common


cdef tuple _split_any(list values):
    cdef list parts = [_parts(value) for value in values]
    cdef tuple part
    common = 1
    for part in parts:
        if part[1] is not common and common % part[1]:
            common = lcm(common, part[1])
    return [p if q is common else p * (common // q) for p, q in parts], common


cpdef list pairs(list values):
    """The numerator and denominator of each, with `None` for `None`."""
    return [None if value is None else _parts(value) for value in values]


cpdef list signs(list numerators, denominator, list bounds, infinite):
    """The sign of each fraction minus its bound, or `infinite` where the bound is `None`."""
    cdef list found = [infinite] * same_length(numerators, bounds)
    cdef Py_ssize_t k
    for k in range(len(bounds)):
        if bounds[k] is not None:
            p, q = _parts(bounds[k])
            excess = numerators[k]
            if p:
                excess = (excess if q == 1 else excess * q) - p * denominator
            found[k] = 0 if not excess else 1 if excess > 0 else -1
    return found


cpdef bint any_above(list lower, list upper) except -1:
    """Whether a finite lower bound is above its finite upper bound."""
    cdef Py_ssize_t k
    for k in range(same_length(lower, upper)):
        if lower[k] is not None and upper[k] is not None and lower[k] is not upper[k]:
            (p, q), (r, s) = _parts(lower[k]), _parts(upper[k])
            if p * s > r * q:
                return True
    return False


cpdef list row_products(list row_cols, list row_coefs, list x):
    """The product of a matrix and `x`."""
    cdef list cols, coefs, totals = dense_products(row_cols, row_coefs, x, len(x), False)
    if totals is not None:
        return totals
    totals = [0] * same_length(row_cols, row_coefs)
    cdef list support = [entry or None for entry in x]
    cdef Py_ssize_t i, k
    for i in range(len(totals)):
        cols, coefs, total = row_cols[i], row_coefs[i], 0
        for k in range(same_length(cols, coefs)):
            entry = support[place_in(cols[k], len(support))]
            if entry is not None:
                total += entry * coefs[k]
        totals[i] = total
    return totals


cpdef list column_products(list row_cols, list row_coefs, list y, Py_ssize_t width):
    """The product of a matrix's transpose and `y`."""
    cdef list cols, coefs, totals = dense_products(row_cols, row_coefs, y, width, True)
    cdef Py_ssize_t i, k
    if totals is not None:
        return totals
    totals = [0] * width
    same_length(row_cols, row_coefs)
    for i in range(same_length(row_cols, y)):
        cols, coefs, weight = row_cols[i], row_coefs[i], y[i]
        if weight:
            for k in range(same_length(cols, coefs)):
                totals[place_in(cols[k], width)] += weight * coefs[k]
    return totals


def restricted(list cols, list coefs, list position):
    """A row's entries in the columns whose `position` is not `None`, renumbered by it."""
    cdef list kept_cols = [], kept_coefs = []
    cdef Py_ssize_t k
    for k in range(same_length(cols, coefs)):
        place = position[place_in(cols[k], len(position))]
        if place is not None:
            kept_cols.append(place)
            kept_coefs.append(coefs[k])
    return kept_cols, kept_coefs


def tightest(list rates, list below, list above):
    """The least `room / |rate|`, with the room `below` a negative rate and `above` a positive one.

    It and each room are a numerator and a denominator, or `None` for infinity.
    """
    cdef tuple best = None, room
    cdef Py_ssize_t k, bits, best_bits = 0
    same_length(rates, below)
    for k in range(same_length(rates, above)):
        rate = rates[k]
        if not rate or (room := above[k] if rate > 0 else below[k]) is None:
            continue
        if not room[0]:
            return room
        # The ratio lies strictly between `2^(bits - 1)` and `2^(bits + 2)`.
        bits = room[0].bit_length() - room[1].bit_length() - rate.bit_length()
        if best is None or bits < best_bits + 3:
            divisor = room[1] * abs(rate)
            if best is None or room[0] * best[1] < best[0] * divisor:
                best, best_bits = (room[0], divisor), bits
    return best
