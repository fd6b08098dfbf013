"""Proves that a program has a feasible point, and finds an objective value that it reaches.

With a radius, each datum may move by that multiple of its size, and the claim is for every such
program. No one point meets all their equations, so a box is shown to hold a solution for each.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from operator import add

from flint import fmpq, fmpq_mat, fmpz

from safemip.verify.conic.cones import Kind, spans
from safemip.verify.conic.conic_program import ConicProgram
from safemip.verify.conic.membership import Entries, Exact, Factor, check_product, lies_in
from safemip.verify.verification import Rejected

MAX_MOVING_EQUATIONS = 2_000


@dataclass(frozen=True)
class Play:
    """The points `x + D t` with `|t| <= reach`, where `t` has an entry for each equation.

    `D` is `directions`, with a row for each of the `columns`, and is zero on the others.
    """

    columns: Sequence[int]
    directions: fmpq_mat
    reach: Sequence[fmpq]

    def box(self, width: int) -> list[Exact]:
        """How far each column can move."""
        if min(self.reach, default=0) < 0 or len(self.reach) != self.directions.ncols():
            raise Rejected("each equation needs a reach that is at least zero")
        if len(set(self.columns) & set(range(width))) != len(self.columns):
            raise Rejected("a moving column is out of range, or is named twice")
        moves: list[Exact] = [0] * width
        for j, move in zip(self.columns, _sizes(self.directions, self.reach), strict=True):
            moves[j] = move
        return moves


@dataclass(frozen=True)
class Witness:
    """A point, with a factor for each semidefinite cone: the columns' first, then the rows'."""

    numerators: Entries
    denominator: Exact
    factors: Sequence[Factor] = ()
    play: Play | None = None


def row_values(program: ConicProgram, numerators: Entries, denominator: Exact) -> list[Exact]:
    """`Ax + b` times the denominator."""
    values: list[Exact] = [0] * program.rows
    for i, b in program.constants.items():
        values[i] = b * denominator
    for (i, j), a in program.matrix.items():
        values[i] += a * numerators[j]
    return values


def equations_of(program: ConicProgram) -> list[int]:
    zeros = (span for cone, span in spans(program.row_cones) if cone.kind is Kind.ZERO)
    return [i for span in zeros for i in range(span.start, span.stop)]


def value_reached(program: ConicProgram, witness: Witness, radius: fmpq) -> fmpq:
    """A value that each program within the radius reaches or beats. Raises `Rejected`."""
    x, scale = witness.numerators, witness.denominator
    if not {type(scale), *map(type, x)} <= {int, fmpz}:  # Other types may round or overflow.
        raise Rejected("the point must be given as integers over a denominator")
    if len(x) != program.columns or scale <= 0 or radius < 0:
        raise Rejected("the point needs a value for each column, and a positive denominator")
    values, margins = entries_of(program, witness, radius)
    _check_cones(program, values, margins, witness.factors)
    value = program.offset * scale + sum(c * x[j] for j, c in program.costs.items())
    if margins is not None:
        moves = ((c, abs(x[j]), margins[j]) for j, c in program.costs.items())
        loss = sum(abs(c) * (move + radius * (size + move)) for c, size, move in moves)
        value += program.direction * (loss + radius * scale * abs(program.offset))
    return value / scale


def entries_of(
    program: ConicProgram, witness: Witness, radius: fmpq
) -> tuple[list[Exact], list[Exact] | None]:
    """The columns and then the rows, and how far each may move, all times the denominator."""
    x, scale, play = witness.numerators, witness.denominator, witness.play
    values = row_values(program, x, scale)
    if not radius and play is None:
        return [*x, *values], None
    box = [0] * len(x) if play is None else [move * scale for move in play.box(len(x))]
    drift = [radius * (abs(v) + move) for v, move in zip(x, box, strict=True)]
    by_data: list[Exact] = [fmpq()] * program.rows
    by_play = by_data.copy()
    for i, b in program.constants.items():
        by_data[i] = radius * scale * abs(b)
    for (i, j), a in program.matrix.items():
        by_data[i] += abs(a) * drift[j]
        by_play[i] += abs(a) * box[j]
    if play is not None:
        equations = equations_of(program)
        misses = [(abs(values[i]) + by_data[i]) / scale for i in equations]
        _check_equations(program, equations, misses, play)
        for i in equations:
            values[i] = by_data[i] = by_play[i] = 0
    return [*x, *values], [*box, *map(add, by_data, by_play)]


def _check_equations(
    program: ConicProgram, equations: list[int], misses: Entries, play: Play
) -> None:
    """For each program, `t - (A (x + D t) + b)` on the equations keeps `t` within its reach.

    By Brouwer's theorem that map has a fixed point, at which the equations hold.
    """
    if len(equations) != len(play.reach):
        raise Rejected("each equation needs a reach that is at least zero")
    row_of = {i: place for place, i in enumerate(equations)}
    column_of = {j: place for place, j in enumerate(play.columns)}
    moving = fmpq_mat(len(equations), len(play.columns))
    for (i, j), a in program.matrix.items():
        if i in row_of and j in column_of:
            moving[row_of[i], column_of[j]] = a
    check_product(len(equations) ** 2, moving, play.directions)
    error = moving * play.directions
    for place in range(len(equations)):
        error[place, place] -= 1
    for i, miss, size, reach in zip(
        equations, misses, _sizes(error, play.reach), play.reach, strict=True
    ):
        if miss + size > reach:
            raise Rejected(f"the box is not shown to hold a solution of row {i}")


def _sizes(matrix: fmpq_mat, weights: Entries) -> list[Exact]:
    """`|matrix| weights`"""
    rows = matrix.tolist()
    return [sum(abs(a) * w for a, w in zip(row, weights, strict=True) if a) for row in rows]


def _check_cones(
    program: ConicProgram, values: Entries, margins: Entries | None, factors: Sequence[Factor]
) -> None:
    remaining = iter(factors)
    for cone, span in spans([*program.column_cones, *program.row_cones]):
        factor = next(remaining, None) if cone.kind is Kind.SEMIDEFINITE else None
        if not lies_in(cone, values[span], margins and margins[span], factor):
            row = span.start - program.columns
            place = f"column {span.start}" if row < 0 else f"row {row}"
            raise Rejected(f"the point is not shown to lie in the {cone.kind} cone at {place}")
