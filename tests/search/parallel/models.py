"""Small models that take a real tree, with optima from enumeration."""

import random
from functools import cache

import numpy as np
from flint import fmpq

from safemip.model.problem import Problem

_MARKETS = 4


@cache
def market_split(items, whole=True, seed=0, enumerated=True):
    """A maximisation and its optimum: choose items to meet half of each market, or pay per unit.

    Presolve has a fixed column and a free slack to remove. Unless the misses are `whole`, the
    objective has no granularity. Each further item nearly doubles the tree.
    """
    rng = random.Random(seed)
    demands = [[rng.randint(1, 99) for _ in range(items)] for _ in range(_MARKETS)]
    halves = [sum(row) // 2 for row in demands]
    profits = [rng.randint(0, 9) for _ in range(items)]
    misses, penalty = 2 * _MARKETS, 20
    fixed, slack = items + misses, items + misses + 1
    rows = [
        ({**dict(enumerate(row)), items + 2 * i: 1, items + 2 * i + 1: -1, fixed: 1}, half + 2)
        for i, (row, half) in enumerate(zip(demands, halves, strict=True))
    ]
    rows.append(({0: 1, 1: 2, slack: 3}, 1))
    problem = Problem(
        cost=list(map(fmpq, [*profits, *[-penalty] * misses, 5, 0])),
        lower=[fmpq(0)] * (items + misses) + [fmpq(2), None],
        upper=[fmpq(1)] * items + [None] * misses + [fmpq(2), None],
        integer=[True] * items + [whole] * misses + [False, False],
        row_cols=[list(terms) for terms, _ in rows],
        row_coefs=[list(map(fmpq, terms.values())) for terms, _ in rows],
        lhs=[fmpq(side) for _, side in rows],
        rhs=[fmpq(side) for _, side in rows],
        offset=fmpq(1, 3),
        maximize=True,
        col_names=[f"x{j}" for j in range(slack + 1)],
        row_names=[f"r{i}" for i in range(len(rows))],
    )
    if not enumerated:
        return problem, None
    values = _subset_sums(profits)
    for row, half in zip(demands, halves, strict=True):
        values -= penalty * np.abs(_subset_sums(row) - half)
    return problem, int(values.max()) + 10 + problem.offset


def _subset_sums(numbers):
    sums = np.zeros(1, np.int32)
    for number in numbers:
        sums = np.concatenate([sums, sums + number])
    return sums
