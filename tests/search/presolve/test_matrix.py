"""The linked matrix follows plain dicts through random edits, with numbers around a word's edge."""

import random
from math import gcd

import pytest
from flint import fmpq

from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget
from safemip.search.presolve.workspace import Workspace

SIZES = [1, 1, 2, 3, 2**26 + 1, 2**52, 2**53 - 1, 2**53, 2**53 + 1, 2**63, 10**120 + 1]
COLUMNS = 7


def number(rng):
    return rng.choice([1, -1]) * rng.choice(SIZES)


def peak(model, row, sign):
    bounds = [model.bounds[-sign if a > 0 else sign][j] for j, a in row.items()]
    if any(bound is None for bound in bounds):
        return None
    return sign * sum(a * bound for a, bound in zip(row.values(), bounds, strict=True))


def edit(rng, model, rows):
    i, k, j = rng.randrange(len(rows)), rng.randrange(len(rows)), rng.randrange(COLUMNS)
    row, factor, kind = rows[i], number(rng), rng.randrange(6)
    if kind == 0:
        rows.append({j: factor})
        model.add_equation({j: factor}, 0)
    elif kind == 1:
        row[j] = rng.choice([0, factor])
        model.set_entry(i, j, row[j])
    elif kind == 2 and i != k:
        model.add_multiple(i, k, factor)
        row |= {j: row.get(j, 0) + factor * a for j, a in rows[k].items()}
    elif kind == 3 and row:
        multiplier, divisor = rng.choice([1, abs(factor)]), gcd(*row.values())
        model.scale_row(i, multiplier, divisor)
        row |= {j: a * multiplier // divisor for j, a in row.items()}
    elif kind == 4:
        sign = rng.choice([1, -1])
        model.tighten(j, sign, -sign * rng.choice([abs(factor), fmpq(abs(factor), 7)]))
    rows[i] = {j: a for j, a in row.items() if a}


@pytest.mark.parametrize("seed", range(20))
def test_entries_and_activities_follow_every_edit(seed):
    rng = random.Random(seed)
    rows = [{j: number(rng) for j in rng.sample(range(COLUMNS), 4)} for _ in range(3)]
    problem = Problem(
        [fmpq(0)] * COLUMNS,
        [rng.choice([None, fmpq(0), fmpq(-rng.choice(SIZES))]) for _ in range(COLUMNS)],
        [fmpq(rng.choice(SIZES)) for _ in range(COLUMNS)],
        [False] * COLUMNS,
        [list(row) for row in rows],
        [list(map(fmpq, row.values())) for row in rows],
        [fmpq(0)] * 3,
        [fmpq(0)] * 3,
    )
    model = Workspace(problem, Facts.original(problem), ProofLog(), Budget())
    for _ in range(60):
        edit(rng, model, rows)
        for i, row in enumerate(rows):
            assert model.row(i) == row and model.divisor(i) == gcd(*row.values())
            assert all(model.peak(i, sign) == peak(model, row, sign) for sign in (1, -1))
        j = rng.randrange(COLUMNS)
        assert model.column(j) == {i: row[j] for i, row in enumerate(rows) if j in row}
        assert [model.entry(i, j) for i in range(len(rows))] == [row.get(j, 0) for row in rows]
