"""Strengthens a binary's coefficient by the room that the row has at one of its values.

If `c'x >= b + room` wherever the binary has that value, then `c'x >= b + room * t` is valid, where
`t` is 1 at that value and 0 at the other. It implies the old row, and replaces it.
"""

from __future__ import annotations

from typing import NamedTuple

from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT
from safemip.search.presolve.arithmetic import Number, sign_of
from safemip.search.presolve.ledger import signed
from safemip.search.presolve.reductions.tightening import coefficient_below, make_whole
from safemip.search.presolve.workspace import Workspace


class Branch(NamedTuple):
    """One value of a binary column, and what it implies for one row."""

    column: int
    level: int
    assumption: Fact
    implied: dict[tuple[int, int], tuple[Number, Fact]]
    """Bounds on the row's other columns, by column and sign."""


def lift_coefficient(model: Workspace, i: int, branch: Branch) -> None:
    """Lift the branch's column in a row with one finite side."""
    sign, j = model.only_side(i), branch.column
    room = _room(model, i, branch)
    if room is None:
        return
    if (own := model.entry(i, j)) and (sign * own > 0) == (branch.level == 1):
        room = min(room, abs(own))  # the coefficient shrinks, and must keep its sign
    room = coefficient_below(model, i, room)
    if room <= 0:
        return
    step = sign * make_whole(model, i, room)
    entry = model.entry(i, j) + (-step if branch.level else step)
    side = model.sides[sign][i]
    side += 0 if branch.level else step
    fact = NO_FACT
    if proof := model.proof:
        row = model.row(i)
        terms = signed({k: a for k, a in (row | {j: entry}).items() if a}, sign)
        toward = 1 if branch.level else -1
        worst = [(k, sign * sign_of(a)) for k, a in row.items() if k != j]
        bounds = [branch.assumption, proof.bounds[-toward][j]] + [
            branch.implied[k, s][1] if (k, s) in branch.implied else proof.bounds[s][k]
            for k, s in worst
        ]
        there = proof.derive(terms, sign * side, [], bounds)
        opposite = proof.assume({j: -toward}, 1 - branch.level)
        elsewhere = proof.derive(terms, sign * side, [(proof.side(i, sign), 1)], [opposite])
        fact = proof.log.join(there, branch.assumption, elsewhere, opposite)
    model.set_entry(i, j, entry)
    model.set_side(i, sign, side, fact)
    model.progress += 1


def _room(model: Workspace, i: int, branch: Branch) -> Number | None:
    """By how much the row is sure to exceed its side, or None if there is no such amount."""
    sign = model.only_side(i)
    model.work += model.row_size(i)
    activity: Number = 0
    for k, a in model.row(i).items():
        worst = sign * sign_of(a)
        if k == branch.column:
            bound: Number = branch.level
        elif (k, worst) in branch.implied:
            bound = branch.implied[k, worst][0]
        elif (bound := model.bounds[worst][k]) is None:
            return None
        activity += a * bound
    return sign * (activity - model.sides[sign][i])
