"""Eliminates a column through an equation.

The equation cancels the column from the objective and from every other row, and then stands in for
the column's bounds. It disappears if those are implied, and becomes a bound on the other column if
it is a doubleton. A substitution is refused if it adds much fill or makes the numbers worse, which
is judged in doubles, as it is sound either way.
"""

from libc.math cimport INFINITY, fabs, floor, ilogb
from libc.stdint cimport int64_t

from math import gcd

from safemip.model.short_numbers cimport word_gcd
from safemip.search.presolve.arithmetic cimport EXACT, guess, height, ratio, times, word
from safemip.search.presolve.entries cimport along, down, entry_sign
from safemip.search.presolve.matrix cimport follows_row, is_integer

cdef int MOST_FILL = 10
cdef int MOST_FILL_IF_FREE = 400  # a free column defeats the safe bound, so its removal is worth more
cdef int MOST_BITS = 44
cdef int MOST_COST_BITS = 100
cdef double MOST_RANGE = 1e5
cdef int MOST_TRIALS = 8


cdef struct Sizes:  # of some coefficients that are not zero
    double least, largest
    int64_t divisor  # 1 if it is not known


def substitute_columns(Workspace model):
    """Try each equation once, shortest first."""
    cdef int i
    for i in sorted(model.equations(), key=model.row_size):
        if not model.may_go_on():
            return
        model.remove_fixed_columns()
        if model.rows[i].size > 1 and model.is_equation(i):
            substitute_through(model, i)


cpdef int substitute_through(Workspace model, int i) except -1:
    """Eliminate the most suitable column of an equation, if any is."""
    cdef int j, size = model.rows[i].size
    cdef list pivots = []
    for j in model.scout.pivots(i, 4 + MOST_FILL_IF_FREE // size):
        weight = fabs(model.entries[model.locate(i, j)].value)
        pivots.append((not _is_free(model, j), model.cols[j].size, -weight, len(pivots), j))
    pivots.sort()
    for pivot in pivots[:MOST_TRIALS]:
        j = pivot[4]
        if not model.is_held(j) and follows_row(model, j, i) and is_harmless(model, j, i) and (
            size == 2
            or (model.cols[j].size == 1 and not is_integer(model, j))
            or is_implied_free(model, j)
        ):
            return substitute(model, j, i)
    return 0


cdef bint is_implied_free(Workspace model, int j) except -1:
    return model.is_implied(j, 1, False) and model.is_implied(j, -1, False)


cdef inline bint _is_free(Workspace model, int j) noexcept:
    return model.lower[j] is None and model.upper[j] is None


cdef bint is_harmless(Workspace model, int j, int i) except -1:
    """Whether substitution through this row keeps the fill and the numbers within limits."""
    cdef int k, e = 0, f = 0, pivot = model.locate(i, j)
    cdef int64_t size = model.rows[i].size, fill = 1 - size - model.cols[j].size
    cdef int most_fill = MOST_FILL_IF_FREE if _is_free(model, j) else MOST_FILL
    while size > 2 and (e := down(model, j, e)):
        if e != pivot:
            k = model.entries[e].row
            while f := along(model, i, f):
                fill += not model.find(k, model.entries[f].column)
            model.work += 1 + size // 4
            if fill > most_fill:
                return False
    cdef Sizes sizes = _sizes(model, i)
    if sizes.least == sizes.largest < EXACT:
        return True
    if word(model.cost[j]) != 0 and (
        height(ratio(model.cost[j], model.coefficient(pivot))) > MOST_COST_BITS
        or (not _is_free(model, j) and sizes.largest > MOST_RANGE * fabs(model.entries[pivot].value))
    ):
        return False
    while e := down(model, j, e):
        if e != pivot and not stays_tame(model, model.entries[e].row, i, j):
            return False
    return True


cdef inline void _include(Sizes* sizes, double value) noexcept:
    value = fabs(value)
    if value:
        sizes.least, sizes.largest = min(sizes.least, value), max(sizes.largest, value)
        if sizes.divisor != 1:
            sizes.divisor = word_gcd(<int64_t>value, sizes.divisor) if value < EXACT else 1


cdef Sizes _sizes(Workspace model, int i) noexcept:
    cdef Sizes sizes = Sizes(INFINITY, 0, 1)
    cdef int e = 0
    while e := along(model, i, e):
        _include(&sizes, model.entries[e].value)
    return sizes


cpdef bint stays_tame(Workspace model, int target, int source, int j) except -1:
    """Whether `cancel` leaves the target's coefficients short and of comparable size."""
    cdef Sizes old = _sizes(model, target), new = Sizes(INFINITY, 0, 0)
    cdef int k, e = 0
    multipliers = _multipliers(model, target, source, j)
    cdef double other, scale = guess(multipliers[0]), factor = guess(multipliers[1])
    model.work += model.rows[target].size
    while e := along(model, target, e):
        k = model.entries[e].column
        if k != j:
            other = model.entries[model.find(source, k)].value
            _include(&new, scale * model.entries[e].value + factor * other)
    while e := along(model, source, e):
        if not model.find(target, model.entries[e].column):
            _include(&new, factor * model.entries[e].value)
    return new.largest == 0 or (
        floor(new.largest / new.least) <= max(floor(old.largest / old.least), MOST_RANGE)
        and ilogb(new.largest / new.divisor) <= max(MOST_BITS - 1, ilogb(old.largest))
    )


cdef tuple _multipliers(Workspace model, int target, int source, int j):
    """The least `scale > 0` and `factor` with `scale * entry + factor * pivot == 0`."""
    entry = model.coefficient(model.locate(target, j))
    cdef int e = model.locate(source, j)
    factor = times(-entry_sign(model, e), entry)
    if fabs(model.entries[e].value) == 1:
        return 1, factor
    pivot = abs(model.coefficient(e))
    divisor = gcd(entry, pivot)
    return pivot // divisor, factor // divisor


cpdef int cancel(Workspace model, int target, int source, int j) except -1:
    """Take a column out of the target row with a multiple of the source equation."""
    scale, factor = _multipliers(model, target, source, j)
    if word(scale) != 1:
        model.scale_row(target, scale)
    return model.add_multiple(target, source, factor)


cdef int substitute(Workspace model, int j, int i) except -1:
    """Eliminate a column that `follows_row` through that row, which is an equation."""
    cdef int target, e = model.cols[j].first, sign = entry_sign(model, model.locate(i, j))
    # A doubleton keeps even its implied sides: as bounds they cost nothing.
    cdef bint lower_is_implied = model.rows[i].size > 2 and model.is_implied(j, 1, False)
    cdef bint upper_is_implied = model.rows[i].size > 2 and model.is_implied(j, -1, False)
    while e:
        target, e = model.entries[e].row, model.entries[e].down
        if target != i:
            cancel(model, target, i, j)
    model.cancel_cost(j, i)
    model.project_out(j)
    if lower_is_implied:
        model.set_side(i, -sign, None)
    if upper_is_implied:
        model.set_side(i, sign, None)
    return 0
