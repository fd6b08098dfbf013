"""Splits an equation over integers whose coefficients are nearly small multiples of one unit.

Write `a = unit * q + r` with whole `q`. If `r'x` varies by less than the unit, then `q'x` can take
one value at most, and the row is two equations: one in `q` and one in `r`. Floats see only the
first of them in the row as given, so that each of its many solutions looks feasible.
"""

from __future__ import annotations

from fractions import Fraction
from math import lcm

from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT
from safemip.search.presolve.arithmetic import SIGNS, Number, ceil, ratio, sign_of
from safemip.search.presolve.ledger import signed
from safemip.search.presolve.reductions.substitution import cancel
from safemip.search.presolve.workspace import Infeasible, Workspace

# Floats tell the terms of a row with smaller coefficients apart well enough.
_LEAST_COEFFICIENT = 2**20
_MOST_UNITS = 1000


def split_equations(model: Workspace) -> None:
    for i in model.rows_reaching(_LEAST_COEFFICIENT):
        while model.is_equation(i) and model.is_integer_row(i):
            if not (model.may_go_on() and _split(model, i)):
                break


def _split(model: Workspace, i: int) -> bool:
    row = model.row(i)
    largest = max(map(abs, row.values()), default=0)
    if largest < _LEAST_COEFFICIENT or not (units := _units_in_largest(model, i, largest)):
        return False
    unit = ratio(largest, units)
    coarse = {j: q for j, a in row.items() if (q := round(Fraction(a * units, largest)))}
    rest = {j: r for j, a in row.items() if (r := a - unit * coarse.get(j, 0))}
    peaks = [_peak(model, rest, sign) for sign in SIGNS]
    if not rest or peaks[0] is None or peaks[1] is None:
        return False
    total: Number = model.lhs[i]
    least, most = ceil(ratio(total - peaks[0], unit)), -ceil(ratio(-total - peaks[1], unit))
    if least < most:
        return False

    def fact(sign: int, side: int) -> Fact:
        if not (proof := model.proof):
            return NO_FACT
        premise = [(proof.side(i, sign), ratio(units, largest))]
        return proof.derive(signed(coarse, sign), side, premise, proof.box(rest), rounded=True)

    facts = fact(1, least), fact(-1, -most)
    if least > most:
        raise Infeasible(model.proof.refute([(f, 1) for f in facts]) if model.proof else NO_FACT)
    pivot = next(j for j, a in row.items() if abs(a) == largest)
    cancel(model, i, model.add_equation(coarse, least, facts), pivot)
    model.progress += 1
    return True


def _units_in_largest(model: Workspace, i: int, largest: int) -> int:
    """Into how many units to divide the largest coefficient, or 0 if no few will do."""
    units = 1
    for a in model.row(i).values():
        model.work += 10
        units = lcm(units, Fraction(a, largest).limit_denominator(_MOST_UNITS).denominator)
        if units > _MOST_UNITS:
            return 0
    return units


def _peak(model: Workspace, terms: dict[int, Number], sign: int) -> Number | None:
    """The greatest value of `sign` times the terms within the bounds, if there is one."""
    total = 0
    for j, a in terms.items():
        bound = model.bounds[-sign * sign_of(a)][j]
        if bound is None:
            return None
        total += sign * a * bound
    return total
