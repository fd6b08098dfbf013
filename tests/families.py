"""Families of models whose answers are known."""

from __future__ import annotations

import random
from dataclasses import replace

from flint import fmpq

from safemip.model.problem import Problem


def neumaier_shcherbina(s: int = 6, n: int = 20) -> Problem:
    """The example of Neumaier and Shcherbina, for an even `n`.

    The point (1, 2, ..., 1, 2) meets every row with equality, and is optimal with objective -2.
    The basis there has a condition number that grows like `s**n`.
    """
    if n < 4 or n % 2:
        raise ValueError("n must be even and at least 4")
    rows = [({0: s + 1, 1: -1}, s - 1)]
    rows += [({j - 1: -s, j: s + 1, j + 1: -1}, (s + 1) * (-1) ** (j + 1)) for j in range(1, n - 1)]
    rows.append(({n - 3: -s, n - 2: 1 - 3 * s, n - 1: 3}, 7 - 5 * s))
    return Problem(
        cost=[fmpq(-1 if j == n - 1 else 0) for j in range(n)],
        lower=[fmpq(0)] * n,
        upper=[fmpq(10 if j < 13 else 10**6) for j in range(n)],
        integer=[True] * n,
        row_cols=[list(terms) for terms, _ in rows],
        row_coefs=[list(map(fmpq, terms.values())) for terms, _ in rows],
        lhs=[fmpq(side) for _, side in rows],
        rhs=[None] * n,
        col_names=[f"x{j + 1}" for j in range(n)],
        row_names=[f"r{i + 1}" for i in range(n)],
        name="NEUMAIER",
    )


def lot_sizing(plants: int, periods: int = 8) -> Problem:
    """Separate plants, each of which must produce in every period: easy at any size.

    A period needs 3 units, nothing can be stored for less than it costs to make, and a set-up
    allows 3 units. The optimum is `11 * plants * periods`. A plant has 39 nonzeros.
    """
    count = plants * periods
    zero, one, three = fmpq(0), fmpq(1), fmpq(3)
    problem = Problem(
        cost=[fmpq(2), fmpq(5), fmpq(9)] * count,
        lower=[zero] * (3 * count),
        upper=[None, one, None] * count,
        integer=[False, True, False] * count,
        row_cols=[],
        row_coefs=[],
        lhs=[three, None] * count,
        rhs=[three, zero] * count,
        col_names=[f"{kind}{k}" for k in range(count) for kind in ("make", "setup", "stock")],
        row_names=[f"{kind}{k}" for k in range(count) for kind in ("demand", "capacity")],
        name="LOTS",
    )
    for k in range(count):
        make, setup, stock = range(3 * k, 3 * k + 3)
        carried = [stock - 3] if k % periods else []
        problem.row_cols += [[make, stock, *carried], [make, setup]]
        problem.row_coefs += [[one, -one] + [one] * len(carried), [one, -three]]
    return problem


def shuffled(problem: Problem, seed: int) -> Problem:
    """The same problem with its rows and columns in another order. Names move with them."""
    generator = random.Random(seed)
    cols = generator.sample(range(problem.num_cols), problem.num_cols)
    rows = generator.sample(range(problem.num_rows), problem.num_rows)
    new_index = {old: new for new, old in enumerate(cols)}
    entries = [
        sorted(zip(map(new_index.get, problem.row_cols[i]), problem.row_coefs[i], strict=True))
        for i in rows
    ]

    def reordered(order: list[int], *fields: str) -> dict[str, list]:
        lists = {field: getattr(problem, field) for field in fields}
        return {field: values and [values[k] for k in order] for field, values in lists.items()}

    return replace(
        problem,
        row_cols=[[j for j, _ in row] for row in entries],
        row_coefs=[[a for _, a in row] for row in entries],
        **reordered(cols, "cost", "lower", "upper", "integer", "col_names"),
        **reordered(rows, "lhs", "rhs", "row_names"),
    )
