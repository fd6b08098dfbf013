"""Drops terms that are too small to matter beside integer terms with a common divisor.

The large terms of `c'x >= b` move in steps of their divisor. If they need the same number of steps
whether the other terms are at their least or their greatest, the row is just that requirement.
"""

from __future__ import annotations

from math import gcd

from safemip.proof.log import NO_FACT
from safemip.search.presolve.arithmetic import ceil, ratio, sign_of
from safemip.search.presolve.workspace import Workspace


def drop_small_terms(model: Workspace) -> None:
    for i in model.scout.knapsack_rows():
        if not model.may_go_on():
            return
        if sign := model.only_side(i):
            _simplify(model, i, sign)


def _simplify(model: Workspace, i: int, sign: int) -> None:
    row = model.row(i)
    order = sorted(filter(model.integer.__getitem__, row), key=lambda j: -abs(row[j]))
    divisor = 0
    for count, j in enumerate(order[: len(row) - 1], 1):
        divisor = gcd(divisor, row[j])
        if divisor == 1:
            return
        if count == len(order) or row[order[count]] % divisor:
            steps = _steps_needed(model, i, sign, set(order[:count]), divisor)
            if steps is not None:
                _replace(model, i, sign, order[:count], divisor, steps)
                return


def _steps_needed(model: Workspace, i: int, sign: int, large: set[int], divisor: int) -> int | None:
    """How many times the divisor the large terms must reach, if the others have no say in it."""
    side = model.sides[sign][i]
    least = most = sign * side
    for j, a in model.row(i).items():
        if j not in large:
            direction = sign * sign_of(a)
            worst, best = model.bounds[direction][j], model.bounds[-direction][j]
            if worst is None or best is None:
                return None
            least, most = least - sign * a * best, most - sign * a * worst
            if most - least >= divisor:
                return None
    steps = ceil(ratio(least, divisor))
    return steps if steps * divisor >= most else None


def _replace(
    model: Workspace, i: int, sign: int, large: list[int], divisor: int, steps: int
) -> None:
    row, fact = model.row(i), NO_FACT
    entries = {j: row[j] // divisor for j in large}
    if proof := model.proof:
        premise = [(proof.side(i, sign), ratio(1, divisor))]
        terms = {j: sign * a for j, a in entries.items()}
        small = proof.box(j for j in row if j not in entries)
        fact = proof.derive(terms, steps, premise, small, rounded=True)
    for j in list(row):
        model.set_entry(i, j, entries.get(j, 0))
    model.set_side(i, sign, sign * steps, fact)
    model.progress += 1
