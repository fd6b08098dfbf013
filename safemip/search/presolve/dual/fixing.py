"""Reductions from pushing one column towards a bound that the objective does not resist.

The column can be pushed until it meets that bound or a row that locks it becomes tight.
"""

from __future__ import annotations

from safemip.search.presolve.arithmetic import ceil, ratio, sign_of, simple_below
from safemip.search.presolve.reductions.integrality import follows_row, is_whole_when_tight
from safemip.search.presolve.reductions.substitution import (
    is_harmless,
    is_implied_free,
    substitute,
    substitute_through,
)
from safemip.search.presolve.reductions.tightening import worthwhile_floor
from safemip.search.presolve.workspace import Workspace

_LONGEST_SWITCH_ROW = 20


def fix_unlocked_column(model: Workspace, j: int) -> None:
    """Fix a column with a cost at its cheaper bound, if no row resists and that is finite."""
    sign = sign_of(model.cost[j])
    bound = model.bounds[sign][j]
    if bound is not None and not model.locks(j, sign, 1):
        model.tighten(j, -sign, bound)


def push_columns(model: Workspace) -> None:
    """Cut off the values that no row needs, and substitute columns that only one row holds back."""
    for j, sign in model.scout.pushable_columns(model.alive.keys()):
        if not model.may_go_on():
            return
        model.remove_fixed_columns()
        if j in model.alive and sign * model.cost[j] >= 0:
            _push(model, j, sign)


def _push(model: Workspace, j: int, sign: int) -> None:
    locks = model.locks(j, sign, 2)
    if (
        len(locks) == 1
        and not model.is_equation(locks[0])
        and (_make_tight(model, j, sign, locks[0]) or _tie_to_switch(model, j, sign, locks[0]))
    ):
        return
    _cap(model, j, sign)


def may_overshoot(model: Workspace, j: int, direction: int) -> bool:
    """Whether a move in this direction that keeps every row need not mind the column's bound.

    Either the rows enforce the bound, or the column can then be put back on it at no loss.
    """
    if model.is_implied(j, -direction, model.integer[j]):
        return True
    need = model.greatest_need(j, direction) if direction * model.cost[j] >= 0 else None
    return need is not None and need[0] <= need[1] * direction * model.bounds[-direction][j]


def _cap(model: Workspace, j: int, sign: int) -> None:
    need = model.greatest_need(j, sign)
    if need is None:
        return
    level = ratio(*need)
    level = ceil(level) if model.integer[j] else -simple_below(-level)
    bound = model.bounds[sign][j]
    floor = worthwhile_floor(
        model, j, -sign, -level if bound is None else -max(level, sign * bound)
    )
    if floor is not None:
        model.tighten(j, -sign, -sign * floor)


def _make_tight(model: Workspace, j: int, sign: int, i: int) -> bool:
    """If the row always stops the column before its bound does, the row is an equation."""
    if not (is_implied_free(model, j) or (len(model.cols[j]) == 1 and model.is_implied(j, sign))):
        return False
    if len(model.rows[i]) < 2 or not follows_row(model, j, i) or not is_harmless(model, j, i):
        return False
    side_sign = sign * sign_of(model.rows[i][j])
    model.set_side(i, -side_sign, model.sides[side_sign][i])
    substitute(model, j, i)
    return True


def _tie_to_switch(model: Workspace, j: int, sign: int, i: int) -> bool:
    """Find a binary that either frees the column from the row or forces it to its other bound."""
    row, near, far = model.rows[i], model.bounds[sign][j], model.bounds[-sign][j]
    side_sign = model.only_side(i)
    if near is None or far is None or not side_sign or len(row) > _LONGEST_SWITCH_ROW:
        return False
    most, negated_least = model.peak(i, side_sign), model.peak(i, -side_sign)
    if most is None or negated_least is None:
        return False
    side = model.sides[side_sign][i]
    gap, slack = side_sign * side + negated_least, most - side_sign * side
    # With a binary set against the row, what slack is left must not let the column leave `far`.
    spare = abs(row[j]) - 1 if model.integer[j] else 0
    for k, a in row.items():
        if k != j and abs(a) >= gap and slack - abs(a) <= spare and model.is_binary(k):
            at_zero, at_one = (far, near) if side_sign * a > 0 else (near, far)
            slope = at_one - at_zero
            scale = 1 if type(slope) is int else int(slope.q)
            entries = {j: scale, k: -ceil(slope * scale)}
            substitute_through(model, model.add_equation(entries, at_zero * scale))
            return True
    return False


def mark_integers_at_vertices(model: Workspace) -> None:
    """Mark a continuous column as integer if every bound and row that can stop it is whole."""
    for j in [j for j in model.alive if not model.integer[j] and model.cols[j]]:
        if not model.may_go_on():
            return
        if all(
            bounds[j] is None or type(bounds[j]) is int for bounds in model.bounds.values()
        ) and all(is_whole_when_tight(model, j, i) for i in model.cols[j]):
            model.make_integer(j)
            model.progress += 1
