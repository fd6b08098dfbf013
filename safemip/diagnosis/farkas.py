"""The conflict that a Farkas proof uses, and a proof that it is irreducible without a further LP.

The multipliers make the normals of its rows and bounds sum to zero. If that is their only
dependence, then without any one member the rest are independent. They can then all hold at once,
each as an equation. A row of a simplex tableau is always such a proof.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence

import flint
from flint import fmpq

from safemip.diagnosis.members import Kind, Member, places
from safemip.lp.checks import ExactLp
from safemip.lp.vector import Vector
from safemip.model.problem import Problem

_PRIME = 2**61 - 1
_MOST_DENSE_ENTRIES = 10**7


def support(problem: Problem, farkas: Sequence[fmpq]) -> set[Member]:
    """The rows and bounds whose multipliers are not zero."""
    zero = Vector([0] * problem.num_cols)
    reduced = ExactLp(problem).reduced_costs(Vector.of(farkas), zero).numerators
    return {Member(Kind.ROW, i) for i, y in enumerate(farkas) if y} | {
        Member(Kind.LOWER if r > 0 else Kind.UPPER, j)
        for j, r in enumerate(reduced[: problem.num_cols])
        if r
    }


def has_one_dependence(problem: Problem, members: Collection[Member]) -> bool:
    """True only if the normals of a `support`, less one row, are independent.

    That is tested modulo a prime, where a rank can only be lower.
    """
    bounded = set(places(members, Kind.LOWER, Kind.UPPER))
    rows: dict[int, dict[int, int]] = {}
    for i in places(members, Kind.ROW)[1:]:
        rows[i] = {}
        for j, a in zip(problem.row_cols[i], problem.row_coefs[i], strict=True):
            if not (denominator := int(a.q % _PRIME)):
                return False
            if j not in bounded and (numerator := int(a.p % _PRIME)):
                rows[i][j] = numerator * pow(denominator, -1, _PRIME) % _PRIME
    columns = _peel(rows)
    if not len(rows) <= len(columns) <= _MOST_DENSE_ENTRIES // max(len(rows), 1):
        return False
    dense = flint.nmod_mat(len(rows), len(columns), _PRIME)
    position = {j: k for k, j in enumerate(columns)}
    for k, row in enumerate(rows.values()):
        for j, residue in row.items():
            dense[k, position[j]] = residue
    return dense.rank() == len(rows)


def _peel(rows: dict[int, dict[int, int]]) -> list[int]:
    """Pivot on entries that are alone in their row or column. Returns the columns that are left."""
    holders: dict[int, set[int]] = defaultdict(set)
    for i, row in rows.items():
        for j in row:
            holders[j].add(i)
    entries = [(i, j) for i, row in rows.items() for j in row]
    while entries:
        i, j = entries.pop()
        if j not in rows.get(i, ()) or (len(rows[i]) > 1 and len(holders[j]) > 1):
            continue
        for column in rows.pop(i):
            holders[column].remove(i)
            if len(holders[column]) == 1:
                entries.append((min(holders[column]), column))
        for other in holders.pop(j):
            del rows[other][j]
            if len(rows[other]) == 1:
                entries.append((other, min(rows[other])))
    return [j for j, held in holders.items() if held]
