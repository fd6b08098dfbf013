"""Two LPs that always have an optimum, and whose optima decide infeasibility and unboundedness."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from safemip.bounds.float_lp import BASIC, Statuses
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem


class ElasticLp:
    """Minimise the total violation of the rows. If that is positive, `y` is a Farkas proof."""

    def __init__(self, original: Problem) -> None:
        self._width = original.num_cols
        self._rows: list[int] = []
        row_cols, row_coefs = [], []
        for i, sides in enumerate(zip(original.lhs, original.rhs, strict=True)):
            signs = [s for s, side in zip((ONE, -ONE), sides, strict=True) if side is not None]
            first = self._width + len(self._rows)
            row_cols.append(original.row_cols[i] + list(range(first, first + len(signs))))
            row_coefs.append(original.row_coefs[i] + signs)
            self._rows += [i] * len(signs)
        added = len(self._rows)
        self.problem = Problem(
            [ZERO] * self._width + [ONE] * added,
            [*original.lower, *[ZERO] * added],
            [*original.upper, *[None] * added],
            [False] * (self._width + added),
            row_cols,
            row_coefs,
            original.lhs,
            original.rhs,
        )

    def original_basis(self, basis: Statuses) -> Statuses:
        """A basic violation is replaced by its row's activity, which has the same column."""
        first_row = self._width + len(self._rows)
        statuses = basis[[*range(self._width), *range(first_row, len(basis))]]
        for i, status in zip(self._rows, basis[self._width : first_row], strict=True):
            if status == BASIC:
                statuses[self._width + i] = BASIC
        return statuses


def ray_lp(problem: Problem) -> Problem:
    """Minimise the cost over the recession cone within the unit box. Negative means a ray."""
    return replace(
        problem,
        lower=recession_bounds(problem.lower, -ONE),
        upper=recession_bounds(problem.upper, ONE),
        lhs=recession_bounds(problem.lhs, None),
        rhs=recession_bounds(problem.rhs, None),
        offset=ZERO,
    )


def recession_bounds(bounds: list[fmpq | None], infinite: fmpq | None) -> list[fmpq | None]:
    """Zero for each finite bound, and `infinite` for the others."""
    return [infinite if bound is None else ZERO for bound in bounds]
