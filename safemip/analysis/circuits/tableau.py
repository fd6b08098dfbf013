"""The fundamental circuits of one basis, by Gauss-Jordan elimination in integers.

It has to be exact, since circuits are told apart by which entries vanish. Pivots are chosen by
sparsity alone, so scaling the columns does not change the basis.
"""

from __future__ import annotations

import heapq
import math

from safemip.lp.integer_matrix import IntegerMatrix
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget

Row = dict[int, int]


def equations(problem: Problem) -> list[Row]:
    """The rows as equations in integers. Inequality `i` gets the slack column `num_cols + i`."""
    matrix, rows = IntegerMatrix(problem), []
    for i, (lhs, rhs) in enumerate(zip(problem.lhs, problem.rhs, strict=True)):
        coefs, scale = matrix.row(i)
        row = dict(zip(problem.row_cols[i], coefs, strict=True))
        if lhs != rhs:
            row[problem.num_cols + i] = scale
        if lhs is not None or rhs is not None:
            rows.append(row)
    return rows


def reduced_rows(rows: list[Row], budget: Budget) -> dict[int, Row]:
    """For each basic column, the combination of `rows` in which it is the only basic one."""
    reduced: dict[int, Row] = {}
    for column, row in reversed(_echelon(rows, budget)):
        budget.check()
        reduced[column] = _without(row, {j: reduced[j] for j in row if j in reduced})
    return reduced


def _echelon(rows: list[Row], budget: Budget) -> list[tuple[int, Row]]:
    """Pivot columns and their rows, none of which holds an earlier pivot column."""
    rows = list(rows)
    holders: dict[int, set[int]] = {}
    for i, row in enumerate(rows):
        for j in row:
            holders.setdefault(j, set()).add(i)

    def priority(j: int) -> tuple[int, int]:
        return len(holders[j]), -j  # slacks come first among the singletons

    queue, pivots = sorted(map(priority, holders)), []
    while queue:
        entry = heapq.heappop(queue)
        column = -entry[1]
        if entry != priority(column) or not holders[column]:
            continue
        budget.check()
        source = min(holders[column], key=lambda i: (len(rows[i]), i))
        pivot_row = rows[source]
        pivots.append((column, pivot_row))
        for i in list(holders[column]):
            rows[i] = {} if i == source else _without(rows[i], {column: pivot_row})
            for j in pivot_row:
                (holders[j].add if j in rows[i] else holders[j].discard)(i)
        for j in pivot_row:
            heapq.heappush(queue, priority(j))
    return pivots


def _without(row: Row, pivot_rows: dict[int, Row]) -> Row:
    """Eliminate each of these columns by its row, which holds none of the others."""
    scale = math.lcm(*(other[j] // math.gcd(other[j], row[j]) for j, other in pivot_rows.items()))
    result = {j: a * scale for j, a in row.items()}
    present = result.get
    for column, other in pivot_rows.items():
        factor = row[column] * scale // other[column]
        for j, a in other.items():
            result[j] = present(j, 0) - factor * a
    content = math.gcd(*result.values())
    return {j: a // content for j, a in result.items() if a}
