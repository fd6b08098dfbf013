"""The lazy rows so far, over one stage's columns, as exact data and in doubles."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import Doubles, FloatLp
from safemip.bounds.rows import Rows
from safemip.model.evaluation import products
from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Point, Problem
from safemip.proof.facts import Facts
from safemip.proof.log import NO_FACT
from safemip.search.bounding.proven_lp import Inequality
from safemip.search.state.cutoff import Cutoff

if TYPE_CHECKING:
    from safemip.search.state.lazy_rows import LazyRows

_LEAST_VIOLATION = 1e-6
_MOST_AT_ONCE = 200


class StagedRows:
    """Each side is one inequality. Those that the stage has as its own rows are left out."""

    def __init__(self, cutoff: Cutoff, lazy: LazyRows) -> None:
        self._stage, self._log, self._lazy = cutoff.stage, cutoff.original_log, lazy
        self._places, self._fixed = cutoff.stage.held_places()
        self._seen = cutoff.stage.lazy_rows
        self._exact: list[Inequality] = []
        self._doubles = Rows()
        """Those that doubles can enclose. The others wait for an exact LP, or for a restart."""
        self._arrays = self._doubles.arrays()
        self.by_id: dict[int, Inequality] = {}
        """What each of the doubles stands for."""

    def all(self) -> list[Inequality]:
        for number in range(self._seen, len(self._lazy.rows)):
            self._take(number)
        self._seen = len(self._lazy.rows)
        return self._exact

    def broken_by(self, point: Point) -> list[Inequality]:
        rows = self.all()
        activities = products([row.cols for row in rows], [row.coefs for row in rows], point)
        return [row for row, value in zip(rows, activities, strict=True) if value < row.side]

    def cuts_for(self, x: Doubles, present: Rows) -> Rows:
        """Some that seem to cut off `x`, but for those that are `present`."""
        cuts = Rows()
        self.all()
        if self._doubles.count:
            if len(self._arrays[0]) < self._doubles.count:
                self._arrays = self._doubles.arrays()
            sides, _, start, index, value = self._arrays
            excess = (sides - np.add.reduceat(value * x[index], start[:-1])) / (1 + abs(sides))
            if len(found := np.flatnonzero(excess > _LEAST_VIOLATION)):
                ids, known = self._doubles.ids(), set(present.ids())
                for k in found[np.argsort(-excess[found])][:_MOST_AT_ONCE].tolist():
                    if ids[k] not in known:
                        cuts.copy_row(self._doubles, k)
        return cuts

    def _take(self, number: int) -> None:
        row = self._lazy.rows[number]
        terms = list(zip(row.cols, row.coefs, strict=True))
        fixed = [(self._fixed[j], a) for j, a in terms if j not in self._places]
        shift = sum((a * column.value for column, a in fixed), ZERO)
        bounds = list(chain.from_iterable(column.facts for column, _ in fixed))
        cols = [self._places[j] for j in row.cols if j in self._places]
        coefs = [a for j, a in terms if j in self._places]
        scale = _tidy_scale(coefs)
        for is_right, side in enumerate((row.lhs, row.rhs)):
            if side is None:
                continue
            factor = -scale if is_right else scale
            signed, side = [factor * a for a in coefs], factor * (side - shift)
            given = self._log.cite_added_row(number, bool(is_right))
            fact = self._stage.log.derive(cols, signed, side, [(given, scale)], bounds)
            self._exact.append(Inequality(cols, signed, side, fact))
            if cols:
                with suppress(OverflowError):
                    self._enclose(self._exact[-1])

    def _enclose(self, row: Inequality) -> None:
        alone = Problem([], [], [], [], [row.cols], [row.coefs], [row.side], [None])
        facts = Facts([], [], [row.fact], [NO_FACT])
        doubles = Rows.enclosing(alone, facts, FloatLp.from_problem(alone))
        self._stage.pool.adopt(doubles)
        self.by_id[doubles.ids()[0]] = row
        self._doubles.copy_row(doubles, 0)


def staged_rows(cutoff: Cutoff) -> StagedRows | None:
    return None if cutoff.lazy is None else StagedRows(cutoff, cutoff.lazy)


def _tidy_scale(coefs: Sequence[fmpq]) -> fmpq:
    """A positive factor that makes them small integers if any does, or else brings them near 1."""
    scale, largest = ONE, max(map(abs, coefs), default=ONE)
    for a in coefs:
        if a.q != 1 and (scale := scale * (a * scale).q) * largest > 2**30:
            break
    if scale * largest > 2**30:
        return fmpq(2) ** (largest.q.bit_length() - largest.p.bit_length())
    return scale
