"""From a ray that keeps a program off the inside of its cones, to the faces that it is left with.

The ray belongs to the dual and changes its objective by nothing, so it is orthogonal to every
feasible point of the program.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from flint import fmpq

from safemip.conic.exactness.witnessing import Witnessing
from safemip.conic.guessing.cone_faces import Face, orthogonal_face
from safemip.conic.guessing.likely_faces import likely_face, simple_fractions
from safemip.conic.guessing.restriction import Restriction
from safemip.conic.numerics.batches import Array
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import Cone, Kind, spans
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.feasibility import entries_of

Reduction = tuple[Restriction, Vector]
"""The restricted program, and the exact ray."""


class Reducer:
    def __init__(self, program: ConicProgram, dual: ConicProgram, budget: Budget) -> None:
        self.program, self.dual, self.budget = program, dual, budget

    @cached_property
    def level(self) -> ConicProgram:
        """Its points are the rays in question."""
        return with_objective_row(self.dual.rays(), Kind.ZERO, 0)

    def by_one_of(self, rays: Iterable[Vector]) -> Reduction | None:
        for ray in rays:
            if (witness := Witnessing(self.level, fmpq(), self.budget).checked(ray)) is None:
                continue
            values = entries_of(self.level, witness, fmpq())[0][:-1]
            values = values[self.dual.columns :] + values[: self.dual.columns]
            cones = spans([*self.program.column_cones, *self.program.row_cones])
            faces = [orthogonal_face(cone, values[span]) for cone, span in cones]
            if any(faces):
                return Restriction(self.program, faces, self.budget), ray
        return None

    def rays_near(self, guess: Array, entries: Array, floors: Iterable[Array]) -> Iterator[Vector]:
        """Either the ray has a short description, or else its face may.

        `guess` has its columns and `entries` its entries. Where they are under a floor, they count
        as zero.
        """
        with suppress(ValueError):
            yield Vector.of(simple_fractions(guess / np.abs(guess).max(initial=0)))
        cones = list(spans([*self.dual.column_cones, *self.dual.row_cones]))
        tried: list[list[Face | None]] = []
        for floor in floors:
            try:
                faces = [likely_face(cone, entries[span], floor[span]) for cone, span in cones]
            except ValueError:
                continue
            if faces not in tried:
                tried.append(faces)
                part = Restriction(self.level, [*faces, None], self.budget)
                near = Vector.of_doubles(guess[part.pivots])
                if (met := Witnessing(part.program, fmpq(), self.budget).met(near)) is not None:
                    yield part.point(met)


def with_objective_row(program: ConicProgram, kind: Kind, gain: int) -> ConicProgram:
    """No objective, and a last row for how much more than `gain` the old one has improved."""
    last, sign = program.rows, -program.direction
    return replace(
        program,
        row_cones=[*program.row_cones, Cone(kind, 1)],
        matrix=program.matrix | {(last, j): sign * c for j, c in program.costs.items()},
        constants=program.constants | ({last: fmpq(-gain)} if gain else {}),
        costs={},
    )
