"""Rays of the dual that show in single rows of a program, and so need no solve.

A row with no constant whose terms all have one sign forces them to zero, as sums of squares often
have. Two opposite rows force each other, as the halves of a split free variable do in the dual.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from safemip.conic.guessing.cone_faces import heads_of
from safemip.conic.numerics.batches import Array, Matrix
from safemip.lp.vector import Vector
from safemip.verify.conic.cones import Cone, Kind, spans
from safemip.verify.conic.conic_program import ConicProgram


def plain_rays(program: ConicProgram, matrix: Matrix, constants: Array) -> Iterator[Vector]:
    """Guesses, from the program's data in floats. Positive factors on its rows do not matter."""
    is_head, is_equation, _ = _roles(program.row_cones)
    on_heads, on_zeros, on_free = _roles(program.column_cones)
    on_tails = ~(on_heads | on_zeros | on_free)
    sizes = abs(matrix)
    heads, total = sizes @ on_heads, matrix @ on_heads
    tails = np.sqrt((sizes * sizes) @ on_tails)
    is_signed = (np.abs(total) == heads) & (sizes @ on_free == 0) & (constants == 0)
    signs = np.where(is_equation, -np.sign(total), is_head & (total <= 0)) * is_signed
    sure = signs * (tails == 0) + _opposite_rows(matrix, constants, is_head)
    likely = signs * (tails > 0) * (tails <= 1.5 * heads)
    if likely.any():
        yield Vector((sure + likely).astype(int).tolist())
    if sure.any():
        yield Vector(sure.astype(int).tolist())


def _roles(cones: list[Cone]) -> tuple[Array, Array, Array]:
    """Which entries cannot be negative, which are zero, and which are free."""
    is_head, is_zero, is_free = np.zeros((3, sum(cone.entries for cone in cones)), dtype=bool)
    for cone, span in spans(cones):
        is_head[span][heads_of(cone)] = True
        is_zero[span], is_free[span] = cone.kind is Kind.ZERO, cone.kind is Kind.FREE
    return is_head, is_zero, is_free


def _opposite_rows(matrix: Matrix, constants: Array, is_head: Array) -> Array:
    """One on each row that is paired with its negative, as a random combination shows."""
    marks = matrix @ np.random.default_rng(0).uniform(1, 2, matrix.shape[1]) + np.pi * constants
    waiting: dict[float, list[int]] = {}
    paired = np.zeros(len(marks))
    for i in np.flatnonzero(is_head & (marks != 0)).tolist():
        if others := waiting.get(-marks[i]):
            paired[[i, others.pop()]] = 1
        else:
            waiting.setdefault(marks[i], []).append(i)
    return paired
