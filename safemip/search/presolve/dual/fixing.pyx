"""Reductions from pushing one column towards a bound that the objective does not resist.

The column can be pushed until it meets that bound or a row that locks it becomes tight.
"""

from libc.math cimport fabs

from safemip.search.presolve.arithmetic cimport (
    ceil, guess, is_less, narrow, sign_of, simple_below, times, word,
)
from safemip.search.presolve.entries cimport along, entry_sign
from safemip.search.presolve.matrix cimport NONE, bound_of, follows_row, is_integer, side_of
from safemip.search.presolve.reductions.substitution cimport (
    is_harmless, is_implied_free, substitute, substitute_through,
)
from safemip.search.presolve.reductions.tightening cimport worthwhile_floor

cdef int LONGEST_SWITCH_ROW = 2000


cdef int fix_unlocked_column(Workspace model, int j) except -1:
    """Fix a column with a cost at its cheaper bound, if no row resists and that is finite."""
    cdef int sign = sign_of(model.cost[j])
    bound = bound_of(model, j, sign)
    if bound is not None and model.only_lock(j, sign) == NONE:
        model.tighten(j, -sign, bound)
    return 0


cdef bint _is_free_to_push(Workspace model, int j, int sign) except -1:
    """Whether a move towards this bound costs nothing."""
    return word(model.cost[j]) == 0 or sign_of(model.cost[j]) == sign


def push_columns(Workspace model):
    """Cut off the values that no row needs, and substitute columns that only one row holds back."""
    cdef int i, j, sign
    for j, sign in model.scout.pushable_columns(model.live_columns()):
        if not model.may_go_on():
            return
        model.remove_fixed_columns()
        if not model.removed[j] and _is_free_to_push(model, j, sign):
            i = model.only_lock(j, sign)
            if i < 0 or model.is_equation(i) or not (
                _make_tight(model, j, sign, i) or _tie_to_switch(model, j, sign, i)
            ):
                _cap(model, j, sign)


cpdef bint may_overshoot(Workspace model, int j, int direction) except -1:
    """Whether a move in this direction that keeps every row need not mind the column's bound.

    Either the rows enforce the bound, or the column can then be put back on it at no loss.
    """
    if model.is_implied(j, -direction, is_integer(model, j)):
        return True
    need = model.greatest_need(j, direction) if _is_free_to_push(model, j, direction) else None
    return need is not None and not is_less(times(direction, bound_of(model, j, -direction)), need)


cdef int _cap(Workspace model, int j, int sign) except -1:
    level = model.greatest_need(j, sign)
    if level is None:
        return 0
    level = ceil(level) if is_integer(model, j) else -simple_below(-level)
    bound = bound_of(model, j, sign)
    if bound is not None and is_less(level, times(sign, bound)):
        level = times(sign, bound)
    floor = worthwhile_floor(model, j, -sign, -level)
    return 0 if floor is None else model.tighten(j, -sign, times(-sign, floor))


cdef bint _make_tight(Workspace model, int j, int sign, int i) except -1:
    """If the row always stops the column before its bound does, the row is an equation."""
    if not (
        is_implied_free(model, j) or (model.cols[j].size == 1 and model.is_implied(j, sign, False))
    ):
        return False
    if model.rows[i].size < 2 or not follows_row(model, j, i) or not is_harmless(model, j, i):
        return False
    cdef int side_sign = sign * entry_sign(model, model.locate(i, j))
    model.set_side(i, -side_sign, side_of(model, i, side_sign))
    substitute(model, j, i)
    return True


cdef bint _tie_to_switch(Workspace model, int j, int sign, int i) except -1:
    """Find a binary that either frees the column from the row or forces it to its other bound."""
    cdef int k, e = 0, side_sign = model.only_side(i)
    near, far = bound_of(model, j, sign), bound_of(model, j, -sign)
    if near is None or far is None or not side_sign or model.rows[i].size > LONGEST_SWITCH_ROW:
        return False
    most, negated_least = model.peak(i, side_sign), model.peak(i, -side_sign)
    if most is None or negated_least is None:
        return False
    side = times(side_sign, side_of(model, i, side_sign))
    # With a binary set against the row, what slack is left must not let the column leave `far`.
    spare = abs(model.coefficient(model.locate(i, j))) - 1 if is_integer(model, j) else 0
    least_size = max(side + negated_least, most - side - spare)
    cdef double threshold = guess(least_size)
    model.work += model.rows[i].size // 16
    while e := along(model, i, e):
        k = model.entries[e].column
        if (
            k != j and fabs(model.entries[e].value) >= threshold and model.is_binary(k)
            and not is_less(abs(model.coefficient(e)), least_size)
        ):
            at_zero, at_one = (far, near) if entry_sign(model, e) == side_sign else (near, far)
            slope = narrow(at_one - at_zero)
            scale = 1 if type(slope) is int else int(slope.q)
            entries = {j: scale, k: -ceil(slope * scale)}
            substitute_through(model, model.add_equation(entries, at_zero * scale))
            return True
    return False
