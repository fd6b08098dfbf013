"""What one row yields: its normal form, and the sides that its activity refutes or makes idle."""

from __future__ import annotations

from math import gcd

from safemip.proof.log import NO_FACT
from safemip.search.presolve.arithmetic import SIGNS, ceil, is_whole
from safemip.search.presolve.ledger import signed
from safemip.search.presolve.reductions.coefficients import tighten_coefficients
from safemip.search.presolve.reductions.tightening import tighten_bounds
from safemip.search.presolve.workspace import Infeasible, Workspace


def reduce_row(model: Workspace, i: int) -> None:
    """Apply every reduction that needs only this row and the bounds."""
    normalize_row(model, i)
    if i in model.touched_rows and len(model.rows[i]) > 1:
        return  # It changed, so it will be back once the scout has seen it again.
    for sign in SIGNS:
        if model.sides[sign][i] is not None:
            tighten_bounds(model, i, sign)
    if sign := model.only_side(i):
        tighten_coefficients(model, i, sign)


def normalize_row(model: Workspace, i: int) -> None:
    """Remove the row, or leave it coprime, with consistent sides that are rounded if possible."""
    divisor = gcd(*model.rows[i].values())
    if divisor > 1:
        model.scale_row(i, 1, divisor)
    for sign in SIGNS:
        _round_side(model, i, sign)
    lhs, rhs, proof = model.lhs[i], model.rhs[i], model.proof
    if lhs is not None and rhs is not None and lhs > rhs:
        raise Infeasible(proof.refute([(proof.side(i, s), 1) for s in SIGNS]) if proof else NO_FACT)
    idle = [sign for sign in SIGNS if _is_idle(model, i, sign)]
    if len(idle) == 2:
        if model.rows[i] or lhs is not None or rhs is not None:
            model.remove_row(i)
    elif idle and model.sides[idle[0]][i] is not None:
        model.set_side(i, idle[0], None)


def _round_side(model: Workspace, i: int, sign: int) -> None:
    side = model.sides[sign][i]
    if side is None or is_whole(side) or not model.rows[i] or model.continuous_columns(i, 1):
        return
    whole, fact = ceil(sign * side), NO_FACT
    if proof := model.proof:
        premise = [(proof.side(i, sign), 1)]
        fact = proof.derive(signed(model.rows[i], sign), whole, premise, rounded=True)
    model.set_side(i, sign, sign * whole, fact)


def _is_idle(model: Workspace, i: int, sign: int) -> bool:
    """Whether every point within the bounds meets this side. Raises if none does."""
    side = model.sides[sign][i]
    if side is None:
        return True
    most = model.peak(i, sign)
    if most is not None and most < sign * side:
        if proof := model.proof:
            raise Infeasible(proof.refute([(proof.side(i, sign), 1)], proof.box(model.rows[i])))
        raise Infeasible(NO_FACT)
    negated_least = model.peak(i, -sign)
    return negated_least is not None and -negated_least >= sign * side
