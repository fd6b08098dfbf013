"""The bounds and the coefficients that one side of a row tightens.

From `c'x >= b`, each `c_j x_j` is at least `b` less the peak of the other terms. Singleton and
forcing rows are special cases. To end quickly and keep numbers short, a bound that does not fix its
column or replace its row is taken only a few times, and on a continuous column only if it is a real
gain, rounded outwards to a simple number.

Write an inequality as `c'y >= gap`, where each `y_j >= 0` is a column's distance from the bound at
which its term is least. One step of an integer column with `c_j > gap` meets the row on its own,
and still does with `gap` in place of `c_j`: the same integer points, and a smaller relaxation.
"""

from libc.math cimport fabs

from safemip.search.presolve.arithmetic cimport (
    ceil, ceil_ratio, guess, is_less, narrow, ratio, simple_below, times,
)
from safemip.search.presolve.entries cimport along, entry_sign
from safemip.search.presolve.matrix cimport bound_of, is_integer, side_of

from safemip.proof.log import NO_FACT
from safemip.search.presolve.reductions.row_proofs import derive_clipped, derive_floors

cdef int MOST_TIGHTENINGS = 12
cdef double LARGEST_NEW_BOUND = 1e9
# A continuous column must lose one part in so many of its range.
cdef double LEAST_GAIN = 20
cdef double LEAST_GAIN_IF_WHOLE = 5000
cdef double LARGEST_SCALED = 2.0 ** 44


cdef int tighten_bounds(Workspace model, int i, int sign) except -1:
    """Tighten the bounds of the row's columns by one finite side."""
    cdef int j, e, direction
    cdef bint is_long = model.rows[i].size > 1
    cdef dict floors = {}
    side = times(sign, side_of(model, i, sign))
    for j in model.scout.wide_columns(i, sign) if is_long else model.row(i):
        e = model.locate(i, j)
        rest = model.peak_without(e, sign)
        if rest is None:
            continue
        need, size = side - rest, abs(model.coefficient(e))
        floor = ceil_ratio(need, size) if is_integer(model, j) else ratio(need, size)
        if is_long:
            floor = worthwhile_floor(model, j, sign * entry_sign(model, e), floor)
        if floor is not None:
            floors[j] = floor
    if not floors:
        return 0
    facts = None if model.proof is None else derive_floors(model, i, sign, floors)
    for j, floor in floors.items():
        direction = sign * entry_sign(model, model.locate(i, j))
        model.tighten(j, direction, times(direction, floor), NO_FACT if facts is None else facts[j])
    return 0


cpdef worthwhile_floor(Workspace model, int j, int sign, floor):
    """What to keep of the news that `sign * x >= floor`, if anything: that or a lesser floor."""
    old, opposite = bound_of(model, j, sign), bound_of(model, j, -sign)
    if opposite is not None and not is_less(floor, times(sign, opposite)):
        return floor
    if model.tightenings[j] >= MOST_TIGHTENINGS or fabs(guess(floor)) > LARGEST_NEW_BOUND:
        return None
    cdef bint is_exactly_whole = type(floor) is int
    floor = simple_below(floor)
    if old is None:
        return floor
    if is_integer(model, j) or (is_exactly_whole and type(old) is not int):
        return floor if is_less(times(sign, old), floor) else None
    cdef double start = sign * guess(old), gain = guess(floor) - start
    cdef double extent = max(fabs(start), 1) if opposite is None else sign * guess(opposite) - start
    gain *= LEAST_GAIN_IF_WHOLE if is_exactly_whole else LEAST_GAIN
    return floor if gain > extent else None


cdef int tighten_coefficients(Workspace model, int i, int sign) except -1:
    """Clip the coefficients of a row whose only finite side has this sign."""
    cdef int j, step, e = 0
    cdef dict steps = {}, clipped = {}
    negated_least = model.peak(i, -sign)
    if negated_least is None or model.rows[i].size < 2:
        return 0
    gap = times(sign, side_of(model, i, sign)) + negated_least
    if not is_less(0, gap) or guess(gap) > model.largest(i):
        return 0
    gap = -coefficient_below(model, i, -gap)
    while e := along(model, i, e):
        j = model.entries[e].column
        if is_integer(model, j) and is_less(gap, abs(model.coefficient(e))):
            steps[j] = sign * entry_sign(model, e)
    if not steps:
        return 0
    gap = make_whole(model, i, gap)
    side = side_of(model, i, sign)
    for j, step in steps.items():
        clipped[j] = a = times(sign * step, gap)
        side += (a - model.coefficient(model.locate(i, j))) * bound_of(model, j, step)
    fact = NO_FACT if model.proof is None else derive_clipped(model, i, sign, steps, clipped, side)
    for j, a in clipped.items():
        model.set_entry(i, j, a)
    model.progress += 1
    return model.set_side(i, sign, side, fact)


cpdef coefficient_below(Workspace model, int i, value):
    """A number a little below `value` at most, by whose denominator the row can be scaled."""
    value = narrow(simple_below(value))
    if type(value) is int or model.largest(i) * guess(int(value.q)) < LARGEST_SCALED:
        return value
    return -ceil(-value)


cpdef make_whole(Workspace model, int i, value):
    """Scale the row until `value`, scaled with it, is an integer. Returns that integer."""
    if type(value) is int:
        return value
    model.scale_row(i, int(value.q))
    return int(value.p)
