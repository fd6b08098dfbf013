"""Builds the witness for a point of one program."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from flint import fmpq, fmpz

from safemip.conic.exactness.exact_equations import Equations
from safemip.conic.exactness.factoring import factor_of
from safemip.conic.exactness.moving_columns import play_at
from safemip.conic.numerics.batches import Array
from safemip.conic.numerics.inequality_form import doubles
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from safemip.verify.conic.cones import Kind, diagonal, spans
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.feasibility import Witness, entries_of, value_reached
from safemip.verify.verification import Rejected

DOUBLE_BITS = 53


class Witnessing:
    """*Entries* are the columns followed by the rows. A `partner` has those of a point of the dual,
    in the same order, which say what a margin in each would cost."""

    def __init__(self, program: ConicProgram, radius: fmpq, budget: Budget) -> None:
        self.program, self.radius, self.budget = program, radius, budget
        self.cones = list(spans([*program.column_cones, *program.row_cones]))

    @cached_property
    def equations(self) -> Equations:
        return Equations(self.program, self.budget)

    def met(self, guess: Vector, bits: int = DOUBLE_BITS) -> Vector | None:
        """A point on the equations, from a guess that is right to so many bits.

        With a radius it is the guess itself, since the play meets the equations.
        """
        return guess if self.radius else self.equations.met(guess, bits)

    def at(self, point: Vector, partner: Array | None = None) -> Witness | None:
        """`None` if a matrix has no factor. Raises `NoPlay`, and `Rejected` if the play fails."""
        witness, factors = self._unfactored(point), []
        matrices = [(cone, span) for cone, span in self.cones if cone.kind is Kind.SEMIDEFINITE]
        if not matrices:
            return witness
        values, margins = list(witness.numerators), None
        if self.radius or matrices[-1][1].stop > len(values):
            values, margins = entries_of(self.program, witness, self.radius)
        for cone, span in matrices:
            balance = (
                _balance(partner[span], cone.size) if margins and partner is not None else None
            )
            own = values[span], margins and margins[span]
            if (factor := factor_of(cone.size, *own, balance, self.budget)) is None:
                return None
            factors.append(factor)
        return replace(witness, factors=factors)

    def checked(self, point: Vector) -> Witness | None:
        """The witness, if the checker takes it."""
        with suppress(Rejected):
            if (witness := self.at(point)) is not None:
                value_reached(self.program, witness, self.radius)
                return witness
        return None

    def room_needed(self, point: Vector, partner: Array) -> Array:
        """Entries in the cones: a point that has them to spare stays inside as the data move."""
        _, exact = entries_of(self.program, self._unfactored(point), self.radius)
        margins = doubles([fmpq(m) / point.denominator for m in exact or ()])
        room = np.zeros(len(margins))
        for cone, span in self.cones:
            own, first = margins[span], span.start
            if cone.kind is Kind.NONNEGATIVE:
                room[span] = own
            elif cone.kind is Kind.QUADRATIC:
                room[first] = own[0] + np.linalg.norm(own[1:])
            elif cone.kind is Kind.ROTATED:
                tilt = np.sqrt(np.abs(partner[first + 1] / partner[first]))
                room[first : first + 2] = own[:2] + np.linalg.norm(own[2:]) * np.r_[tilt, 1 / tilt]
            elif cone.kind is Kind.SEMIDEFINITE:
                matrix, weights = np.zeros((cone.size,) * 2), _balance(partner[span], cone.size)
                matrix[np.tril_indices(cone.size)] = own
                room[span][diagonal(cone.size)] = np.maximum(matrix, matrix.T) @ weights / weights
        return room

    def _unfactored(self, point: Vector) -> Witness:
        play = None
        if self.radius and self.equations.rows:
            play = play_at(self.equations, point, self.radius)
        return Witness(list(map(fmpz, point.numerators)), fmpz(point.denominator), play=play)


def _balance(partner: Array, order: int) -> Array:
    """Powers of two near the roots of the partner's diagonal."""
    sizes = np.abs(partner[diagonal(order)])
    floor = 1e-12 * sizes.max() or 1
    return np.ldexp(1.0, np.frexp(np.sqrt(np.maximum(sizes, floor)))[1])
