"""What one row yields: its normal form, and the sides that its activity refutes or makes idle."""

from safemip.search.presolve.arithmetic cimport ceil, is_less, times, word
from safemip.search.presolve.links cimport dequeue
from safemip.search.presolve.matrix cimport NONE, side_of
from safemip.search.presolve.reductions.tightening cimport tighten_bounds, tighten_coefficients

from safemip.proof.log import NO_FACT
from safemip.search.presolve.workspace import Infeasible


cpdef int reduce_row(Workspace model, int i) except -1:
    """Apply every reduction that needs only this row and the bounds."""
    cdef int sign
    _normalize(model, i)
    if model.rows[i].queued and model.rows[i].size > 1:
        return 0  # It changed, so it will be back once the scout has seen it again.
    for sign in range(1, -2, -2):
        if side_of(model, i, sign) is not None:
            tighten_bounds(model, i, sign)
    sign = model.only_side(i)
    return tighten_coefficients(model, i, sign) if sign else 0


def clip_row(Workspace model, int i):
    """Tighten the coefficients of a row that has just changed."""
    _normalize(model, i)
    cdef int sign = model.only_side(i)
    if sign:
        tighten_coefficients(model, i, sign)


def normalize_rows(Workspace model):
    """Remove the fixed columns, and put every row that has been touched in normal form."""
    cdef int i
    model.remove_fixed_columns()
    while model.touched_rows.size:
        model.poll()
        i = dequeue(&model.touched_rows, model.rows)
        model.scout.looks_promising(i)
        _normalize(model, i)


cdef bint is_irregular(Workspace model, int i) except -1:
    """Whether the row may be out of normal form: too short, crossed, or still to be divided."""
    lhs, rhs = model.lhs[i], model.rhs[i]
    if lhs is None and rhs is None:
        return model.rows[i].size > 0
    return (
        model.rows[i].size < 2
        or _is_crossed(model, i)
        or _can_round(model, i, lhs)
        or _can_round(model, i, rhs)
        or word(model.divisor(i)) > 1
    )


cdef int _normalize(Workspace model, int i) except -1:
    """Remove the row, or leave it coprime, with consistent sides that are rounded if possible."""
    cdef int sign
    proof, divisor = model.proof, model.divisor(i)
    if word(divisor) > 1:
        model.scale_row(i, 1, divisor)
    for sign in range(1, -2, -2):
        if _can_round(model, i, side_of(model, i, sign)):
            whole = ceil(times(sign, side_of(model, i, sign)))
            fact = NO_FACT if proof is None else proof.rounded_side(i, sign, whole)
            model.set_side(i, sign, times(sign, whole), fact)
    if _is_crossed(model, i):
        raise Infeasible(NO_FACT if proof is None else proof.crossed_sides(i))
    cdef int left = _is_idle(model, i, 1), right = _is_idle(model, i, -1)
    if left and right:
        if model.rows[i].size or model.lhs[i] is not None or model.rhs[i] is not None:
            model.remove_row(i)
    elif left != right and side_of(model, i, left - right) is not None:
        model.set_side(i, left - right, None)
    return 0


cdef bint _is_crossed(Workspace model, int i) except -1:
    lhs, rhs = model.lhs[i], model.rhs[i]
    return lhs is not None and rhs is not None and is_less(rhs, lhs)


cdef bint _can_round(Workspace model, int i, side) except -1:
    if side is None or type(side) is int:
        return False
    return model.rows[i].size > 0 and model.continuous_column(i) == NONE


cdef bint _is_idle(Workspace model, int i, int sign) except -1:
    """Whether every point within the bounds meets this side. Raises if none does."""
    side = side_of(model, i, sign)
    if side is None:
        return True
    side, most = times(sign, side), model.peak(i, sign)
    if most is not None and is_less(most, side):
        raise Infeasible(NO_FACT if model.proof is None else model.proof.out_of_reach(i, sign))
    negated_least = model.peak(i, -sign)
    return negated_least is not None and not is_less(-negated_least, side)
