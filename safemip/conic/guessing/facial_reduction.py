"""From a float ray that keeps a program off the inside of its cones, to an exact one and its faces.

The ray belongs to the dual and changes its objective by nothing, so it is orthogonal to every
feasible point of the program.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import fmpq

from safemip.conic.floats.batches import Array
from safemip.conic.guessing.cone_faces import likely_face, orthogonal_face, simple_fractions
from safemip.conic.guessing.goals import point_of
from safemip.conic.guessing.restriction import Restriction
from safemip.conic.witnesses.witnessing import Witnessing
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import Cone, Kind, spans
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.feasibility import entries_of


def reduction(
    program: ConicProgram,
    dual: ConicProgram,
    guess: Array,
    entries: Array,
    partner: Array,
    budget: Budget,
) -> tuple[Restriction, Vector] | None:
    """The restricted program and the exact ray.

    `guess` has the ray's columns, `entries` its entries, and `partner` those of a point in the
    same order.
    """
    level = with_objective_row(dual.rays(), Kind.ZERO, 0)
    witnessing = Witnessing(level, fmpq(), budget)
    for candidate in _rays(level, guess, np.r_[entries, 0], np.r_[partner, 0], budget):
        if (witness := witnessing.near(candidate)) is None:
            continue
        values = entries_of(level, witness, fmpq())[0][:-1]
        values = values[dual.columns :] + values[: dual.columns]
        cones = spans([*program.column_cones, *program.row_cones])
        faces = [orthogonal_face(cone, values[span]) for cone, span in cones]
        if any(faces):
            return Restriction(program, faces, budget), point_of(witness)
    return None


def with_objective_row(program: ConicProgram, kind: Kind, gain: int) -> ConicProgram:
    """No objective, and a last row for how much more than `gain` the old one has improved."""
    last = program.rows
    return replace(
        program,
        row_cones=[*program.row_cones, Cone(kind, 1)],
        matrix=program.matrix
        | {(last, j): -program.direction * c for j, c in program.costs.items()},
        constants=program.constants | ({last: fmpq(-gain)} if gain else {}),
        costs={},
    )


def _rays(
    level: ConicProgram, guess: Array, entries: Array, partner: Array, budget: Budget
) -> Iterator[Vector]:
    """Either the ray's face has a short description, or else the ray itself may."""
    cones = spans([*level.column_cones, *level.row_cones])
    with suppress(ValueError):
        faces = [likely_face(cone, entries[span], partner[span]) for cone, span in cones]
        part = Restriction(level, faces, budget)
        inside = Witnessing(part.program, fmpq(), budget).near(
            Vector.of_doubles(guess[part.pivots])
        )
        if inside is not None:
            yield part.point(point_of(inside))
    with suppress(ValueError):
        yield Vector.of(simple_fractions(guess / np.abs(guess).max()))
