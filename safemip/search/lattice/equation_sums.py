"""The sums of a block's equations that fix some forms of its basis, and help to bound the rest."""

from __future__ import annotations

import math
from itertools import compress

import flint
from flint import fmpq

from safemip.model.numbers import ZERO
from safemip.model.problem import Problem
from safemip.search.lattice.forms import Forms
from safemip.search.lattice.plan import Weights
from safemip.search.lattice.slacks import size


def _equations(part: Problem) -> dict[int, list[fmpq]]:
    """By their numbers, and dense."""
    table = {}
    for i, side in enumerate(part.lhs):
        if side is not None and side == part.rhs[i]:
            table[i] = [ZERO] * part.num_cols
            for j, a in zip(part.row_cols[i], part.row_coefs[i], strict=True):
                table[i][j] = a
    return table


def likenesses(part: Problem, forms: Forms) -> list[Weights]:
    """For each form the nearest sum of the equations on integer columns, in short numbers."""
    continuous = [j for j, integer in enumerate(part.integer) if not integer]
    table = {
        i: row
        for i, row in _equations(part).items()
        if any(row) and not any(row[j] for j in continuous)
    }
    if not table or any(None in (part.lower[j], part.upper[j]) for j in forms.columns):
        return []
    echelon, rank = flint.fmpq_mat(list(table.values())).transpose().rref()
    numbers = [next(compress(table, row)) for row in echelon.tolist()[:rank]]
    table = {i: table[i] for i in numbers}
    matrix = flint.fmpq_mat([list(compress(row, part.integer)) for row in table.values()])
    products = matrix * flint.fmpz_mat(forms.rows).transpose()
    weights = (matrix * matrix.transpose()).solve(products).transpose().tolist()
    units = [fmpq(2) ** math.ceil(size(max(map(abs, row))) + 8) for row in table.values()]
    return [
        {i: (w * unit).floor() / unit for i, w, unit in zip(table, row, units, strict=True) if w}
        for row in weights
    ]


def sums_that_fix(part: Problem, forms: Forms) -> list[Weights]:
    """Weights on the equations that leave just one form."""
    equations, fixed = _equations(part), forms.reduced.fixed
    if not equations or not fixed:
        return []
    rows, table = list(equations), list(equations.values())
    whole = flint.fmpq_mat([list(compress(dense, part.integer)) for dense in table])
    changed = (whole * flint.fmpz_mat(forms.reduced.directions).transpose()).tolist()
    continuous = [j for j, integer in enumerate(part.integer) if not integer]
    augmented: list[list[fmpq | int]] = [
        [*(dense[j] for j in continuous), *changed[k], *(int(i == k) for i in range(len(rows)))]
        for k, dense in enumerate(table)
    ]
    width = part.num_cols
    return [
        {i: weight for i, weight in zip(rows, row[width:], strict=True) if weight}
        for row in flint.fmpq_mat(augmented).rref()[0].tolist()
        if sum(map(bool, row[:width])) == 1 and not any(row[: width - fixed])
    ]
