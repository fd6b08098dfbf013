"""A program restricted to faces of its cones, and the way back for its points and its dual's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from flint import fmpq

from safemip.conic.exactness.exact_equations import Equations
from safemip.conic.guessing.cone_faces import Face, Terms
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import Cone, Kind, spans
from safemip.verify.conic.conic_program import ConicProgram

Key = TypeVar("Key")

_ONE = fmpq(1)


class Restriction:
    """`faces` has one for each cone, the columns' first. Columns are replaced by the face's own.
    Rows keep their pivots, and equations tie the others to those. No equation is redundant."""

    def __init__(
        self,
        whole: ConicProgram,
        faces: Sequence[Face | None],
        budget: Budget,
        sums: list[Terms] | None = None,
    ) -> None:
        """`sums` of its rows take the place of all equations."""
        self.whole = whole
        self.pivots: list[int] = []
        """For each new column, the old one that equals it."""
        self._columns: list[Terms] = []  # each old one, in the new ones
        self._rows: list[Terms] = []  # each new one, in the old ones
        count = len(whole.column_cones)
        column_cones = self._replace_columns(faces[:count])
        row_cones, equations = self._keep_rows(faces[count:])
        equations = sums or equations
        costs = ((k, c * a) for j, c in whole.costs.items() for k, a in self._columns[j].items())
        narrow = ConicProgram(column_cones, [], {}, {}, _sums(costs), whole.offset, whole.maximize)
        self._by_row: list[Terms] = [{} for _ in range(whole.rows)]
        for (i, k), a in _sums(
            ((i, k), a * b)
            for (i, j), a in whole.matrix.items()
            for k, b in self._columns[j].items()
        ).items():
            self._by_row[i][k] = a
        budget.check()
        needed = Equations(self._with_rows(narrow, [], equations), budget).independent()
        self._rows += [equations[i] for i in needed]
        self.program = self._with_rows(narrow, row_cones, self._rows)

    def point(self, x: Vector) -> Vector:
        """A point of the restricted program, as one of the whole."""
        v = x.numerators
        totals = [sum((a * v[k] for k, a in terms.items()), fmpq()) for terms in self._columns]
        return _over(totals, x.denominator)

    def multipliers(self, y: Vector) -> Vector:
        """A point of the restricted program's dual, as one that meets the whole dual's equations.

        It lies in the whole dual's cones only once a long ray is added.
        """
        weights = (w for cone in self.program.row_cones for w in cone.weights())
        totals = [fmpq()] * self.whole.rows
        for terms, value, weight in zip(self._rows, y.numerators, weights, strict=True):
            for i, a in terms.items():
                totals[i] += a * weight * value
        weights = (w for cone in self.whole.row_cones for w in cone.weights())
        return _over([total / w for total, w in zip(totals, weights, strict=True)], y.denominator)

    def _replace_columns(self, faces: Sequence[Face | None]) -> list[Cone]:
        cones = []
        for (cone, span), face in zip(spans(self.whole.column_cones), faces, strict=True):
            first, own = len(self.pivots), range(cone.entries)
            lift = face.lift() if face else [{k: _ONE} for k in own]
            self._columns += [{first + k: a for k, a in terms.items()} for terms in lift]
            self.pivots += [span.start + k for k in (face.pivots() if face else own)]
            cones += face.smaller if face else [cone]
        return cones

    def _keep_rows(self, faces: Sequence[Face | None]) -> tuple[list[Cone], list[Terms]]:
        cones, equations = [], []
        for (cone, span), face in zip(spans(self.whole.row_cones), faces, strict=True):
            own = range(span.start, span.stop)
            if cone.kind is Kind.ZERO:
                equations += [{i: _ONE} for i in own]
                continue
            pivots = [own[k] for k in face.pivots()] if face else own
            self._rows += [{i: _ONE} for i in pivots]
            cones += face.smaller if face else [cone]
            tied = set(own) - set(pivots)
            for i, terms in zip(own, face.lift() if face else (), strict=False):
                if i in tied:
                    equations.append({i: _ONE} | {pivots[k]: -a for k, a in terms.items()})
        return cones, equations

    def _with_rows(
        self, narrow: ConicProgram, cones: list[Cone], rows: list[Terms]
    ) -> ConicProgram:
        """The rows past the `cones` are equations."""
        terms = [(r, i, a) for r, row in enumerate(rows) for i, a in row.items()]
        constants, rest = self.whole.constants, len(rows) - sum(cone.entries for cone in cones)
        return replace(
            narrow,
            row_cones=[*cones, Cone(Kind.ZERO, rest)] if rest else cones,
            matrix=_sums(((r, k), a * b) for r, i, a in terms for k, b in self._by_row[i].items()),
            constants=_sums((r, a * constants[i]) for r, i, a in terms if i in constants),
        )


def _sums(terms: Iterable[tuple[Key, fmpq]]) -> dict[Key, fmpq]:
    totals: dict[Key, fmpq] = defaultdict(fmpq)
    for key, value in terms:
        totals[key] += value
    return {key: total for key, total in totals.items() if total}


def _over(totals: list[fmpq], denominator: int) -> Vector:
    whole = Vector.of(totals)
    return Vector(whole.numerators, whole.denominator * denominator)
