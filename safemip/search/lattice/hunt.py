"""Looks for points of a block by walking its lattice outwards from the middle of the body.

An LP's vertices lead to the rim, where few points are. This walk has no LP, so it takes some
nanoseconds a step. It goes round again and again, each time pruning less (Gama, Nguyen and Regev).
"""

from __future__ import annotations

from collections.abc import Iterator

import flint
import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import nearest_doubles
from safemip.model.numbers import ZERO
from safemip.model.problem import Point, Problem
from safemip.runtime.budget import Budget
from safemip.search.lattice.body import Body
from safemip.search.lattice.close_vectors import CloseVectors
from safemip.search.lattice.forms import Forms

_STEP_WORK = 25
_POINT_WORK = 2e6
_STEPS_BETWEEN_POLLS = 10**6
_LENIENCE = 0.03  # of the squared radius, more in each round


class Hunt:
    def __init__(self, part: Problem, body: Body, forms: Forms, optimum: Point) -> None:
        basis = forms.reduced
        self.work = 0.0
        self._part, self._forms = part, forms
        self._directions = basis.directions[basis.endless : len(basis.directions) - basis.fixed]
        self._origin = forms.nearest(optimum)
        self._walk: CloseVectors | None = None
        self._rounds = 0
        values = forms.values(optimum)[basis.endless :]
        self._is_over = not self._directions or any(
            value.q != 1 for value in values[len(self._directions) :]
        )
        if not self._is_over:
            self._triangle, middle, self._square = body.middle(self._directions, optimum)
            parts = [value - (value + fmpq(1, 2)).floor() for value in values[: len(middle)]]
            self._centre = middle + nearest_doubles(parts)
            self._is_over = not (np.abs(self._centre) < 2**40).all()

    def points(self, work: float, below: fmpq | None, budget: Budget) -> Iterator[Point]:
        """Points whose `cost'x` may be at most `below`, until the work in all is `work`."""
        while self.work < work and not self._is_over:
            budget.check()
            if self._walk is None:
                self._walk = self._next_round(below)
            steps = self._walk.steps
            found = self._walk.advance(
                int(min(_STEPS_BETWEEN_POLLS, 1 + (work - self.work) / _STEP_WORK))
            )
            self.work += _STEP_WORK * (self._walk.steps - steps)
            if self._walk.is_finished:
                self._walk, self._is_over = None, self._rounds * _LENIENCE > 1
            if found is not None:
                self.work += _POINT_WORK
                steps_taken = flint.fmpz_mat([found]) * flint.fmpz_mat(self._directions)
                point = [ZERO] * self._part.num_cols
                for j, start, step in zip(
                    self._forms.columns, self._origin, steps_taken.entries(), strict=True
                ):
                    point[j] = fmpq(start + step)
                if (best := self._forms.rounded(self._part, point, budget)) is not None:
                    yield best

    def _next_round(self, below: fmpq | None) -> CloseVectors:
        part, count = self._part, len(self._directions)
        lenience, self._rounds = self._rounds * _LENIENCE, self._rounds + 1
        shares = np.minimum(np.arange(count, 0, -1) / count + lenience, 1 + lenience / 2)
        place = {j: k for k, j in enumerate(self._forms.columns)}
        priced = [j for j, c in enumerate(part.cost) if c]
        table, lower, upper = [], [], []
        for cols, coefs, low, high in (
            *(([j], [fmpq(1)], part.lower[j], part.upper[j]) for j in place),
            *zip(part.row_cols, part.row_coefs, part.lhs, part.rhs, strict=True),
            (priced, [part.cost[j] for j in priced], None, below),
        ):
            if all(j in place for j in cols):
                table.append([ZERO] * len(place))
                for j, a in zip(cols, coefs, strict=True):
                    table[-1][place[j]] = a
                start = sum(
                    (a * x for a, x in zip(table[-1], self._origin, strict=True) if a), ZERO
                )
                lower.append(None if low is None else low - start)
                upper.append(None if high is None else high - start)
        tests = flint.fmpq_mat(table) * flint.fmpz_mat(self._directions).transpose()
        slopes = nearest_doubles(tests.entries()).reshape(len(table), count)
        blur = 1e-9 * np.abs(slopes).max(axis=1)
        self.work += 1e3 * slopes.size
        return CloseVectors(
            self._triangle, self._centre, 1.001 * self._square * shares, slopes,
            nearest_doubles(lower, -np.inf) - blur, nearest_doubles(upper) + blur,
        )  # fmt: skip
