"""The one form in which floats see a program and its dual.

    minimise   c'u           with  s = Gu + h in K,  Eu + f = 0
    maximise   -h'z - f'w    with  G'z + E'w = c,    z in K

The work grows with the length of `u`, so either the program or its dual may be the first of these.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import chain

import numpy as np
from flint import fmpq
from scipy import sparse

from safemip.conic.numerics.batches import Array, Batch, Lorentz, Matrix, Orthant, Semidefinite
from safemip.model.numbers import nearest_double
from safemip.verify.conic.cones import Cone, Kind, spans
from safemip.verify.conic.conic_program import ConicProgram


class Side(IntEnum):
    PRIMAL = 0
    DUAL = 1

    @property
    def other(self) -> Side:
        return Side(1 - self)


@dataclass(frozen=True)
class Pair:
    """A guess at both sides. It need not meet any equation."""

    u: Array
    s: Array
    z: Array
    w: Array

    def part(self, side: Side) -> Array:
        """That side's vector in the cone."""
        return self.s if side is Side.PRIMAL else self.z

    def times(self, factor: float) -> Pair:
        return Pair(*(factor * part for part in vars(self).values()))

    def mixed(self, other: Pair, share: float) -> Pair:
        """That share of this pair, and the rest of `other`."""
        parts = zip(vars(self).values(), vars(other).values(), strict=True)
        return Pair(*(share * own + (1 - share) * theirs for own, theirs in parts))

    def is_sane(self) -> bool:
        """Whether its products are finite."""
        return all(np.all(np.abs(part) < 1e100) for part in vars(self).values())


@dataclass(frozen=True)
class Form:
    G: Matrix
    h: Array
    E: Matrix
    f: Array
    c: Array
    batches: list[Batch]
    """They cover `s` in order."""

    def identity(self) -> Array:
        return joined(batch.identity() for batch in self.batches)

    def is_inside(self, v: Array) -> bool:
        return all(batch.is_inside(v[batch.places]) for batch in self.batches)

    def value(self, side: Side, pair: Pair) -> float:
        return float(self.c @ pair.u if side is Side.PRIMAL else -self.h @ pair.z - self.f @ pair.w)

    def sizes(self, pair: Pair) -> tuple[Array, Array]:
        """Of the terms in the dual's equations and in the primal's, for judging their rounding."""
        dual = abs(self.G).T @ np.abs(pair.z) + abs(self.E).T @ np.abs(pair.w) + np.abs(self.c)
        primal = abs(self.E) @ np.abs(pair.u) + np.abs(self.f)
        return dual + (1e-3 * dual.max(initial=0) or 1), primal + (
            1e-3 * primal.max(initial=0) or 1
        )

    def shifted(self, side: Side, margin: Array) -> Form:
        """The form in which that side has `margin` to spare. It is to be added to `z`."""
        if side is Side.PRIMAL:
            return replace(self, h=self.h - margin)
        return replace(self, c=self.c - self.G.T @ margin)


class Layout:
    """Where a program's columns and rows are in its `form`, of which it is the primal side.

    *Entries* are the columns followed by the rows. The dual's entries are the same, swapped.
    """

    def __init__(self, program: ConicProgram) -> None:
        self.columns, self.rows = program.columns, program.rows
        self.cones = [*program.column_cones, *program.row_cones]
        self.matrix, self.constants, self.costs = doubles_of(program)
        self.turn, batches = _coordinates(self.cones)
        """From the entries to `s`."""
        self.weights = np.fromiter(chain.from_iterable(c.weights() for c in self.cones), float)
        is_zero = np.repeat(
            [cone.kind is Kind.ZERO for cone in self.cones], [cone.entries for cone in self.cones]
        ).astype(bool)
        self.unknowns = np.flatnonzero(~is_zero[: self.columns])
        self.equations = np.flatnonzero(is_zero[self.columns :])
        whole = sparse.vstack([sparse.eye_array(self.columns), self.matrix]).tocsr()
        whole = whole[:, self.unknowns]
        self.units = {Side.PRIMAL: _unit(self.constants), Side.DUAL: _unit(self.costs)}
        """Each side's points are these multiples of the form's."""
        constants = self.constants / self.units[Side.PRIMAL]
        self.form = Form(
            (self.turn @ whole).tocsr(),
            self.turn @ np.r_[np.zeros(self.columns), constants],
            whole[self.columns + self.equations],
            constants[self.equations],
            program.direction * self.costs[self.unknowns] / self.units[Side.DUAL],
            batches,
        )

    def data(self, side: Side) -> tuple[Matrix, Array]:
        """`A` and `b` of that side's program, but for the weights of the inner product."""
        if side is Side.PRIMAL:
            return self.matrix, self.constants
        return -self.matrix.T.tocsr(), self.costs

    def entries(self, side: Side, v: Array) -> Array:
        """A vector of the cone `K` as entries of that side's program, in the form's units."""
        entries = (self.turn.T @ v) / self.weights
        return entries if side is Side.PRIMAL else np.roll(entries, -self.columns)

    def in_cone(self, side: Side, entries: Array) -> Array:
        """Entries of that side's program as a vector of the cone, in the form's units."""
        ordered = entries if side is Side.PRIMAL else np.roll(entries, self.columns)
        return self.turn @ ordered / self.units[side]

    def point(self, side: Side, pair: Pair) -> Array:
        """The columns of that side's program."""
        if side is Side.PRIMAL:
            point = np.zeros(self.columns)
            point[self.unknowns] = pair.u
        else:
            point = self.entries(side, pair.z)[: self.rows]
            point[self.equations] = pair.w
        return point * self.units[side]


def unknowns_of(program: ConicProgram) -> tuple[int, int]:
    """The size of the linear systems if the program is the primal side, and if its dual is."""

    def count(cones: list[Cone], *kinds: Kind) -> int:
        return sum(cone.entries for cone in cones if cone.kind in kinds)

    columns, rows = program.column_cones, program.row_cones
    return (
        program.columns - count(columns, Kind.ZERO) + count(rows, Kind.ZERO),
        program.rows - count(rows, Kind.FREE) + count(columns, Kind.FREE),
    )


def doubles_of(program: ConicProgram) -> tuple[Matrix, Array, Array]:
    """`A`, `b` and `c`."""
    places = np.fromiter(chain.from_iterable(program.matrix), np.int32).reshape(-1, 2).T
    shape = program.rows, program.columns
    matrix = sparse.csr_array((doubles(program.matrix.values()), tuple(places)), shape=shape)
    constants, costs = np.zeros(program.rows), np.zeros(program.columns)
    constants[list(program.constants)] = doubles(program.constants.values())
    costs[list(program.costs)] = doubles(program.costs.values())
    return matrix, constants, costs


def doubles(values: Collection[fmpq]) -> Array:
    try:
        return np.fromiter(map(float, values), float, len(values))
    except OverflowError:
        return np.array([nearest_double(fmpq(value)) for value in values])


def joined(parts: Iterable[Array]) -> Array:
    return np.concatenate([np.zeros(0), *(part.ravel() for part in parts)])


def _unit(data: Array) -> float:
    """The oracles' tolerances suit data that are not far from one."""
    size = np.abs(data).max(initial=0)
    return 1.0 if 1e-2 < size < 1e6 else float(np.ldexp(0.5, np.frexp(size or 1)[1]))


def _coordinates(cones: list[Cone]) -> tuple[Matrix, list[Batch]]:
    """Sorts the cones into batches, turns rotated ones upright and stretches the triangles."""
    groups: dict[tuple[type[Batch], int], list[Array]] = defaultdict(list)
    rotated, total = [], 0
    for cone, span in spans(cones):
        places, total = np.arange(span.start, span.stop), span.stop
        if cone.kind in (Kind.FREE, Kind.ZERO):
            continue
        if cone.kind is Kind.NONNEGATIVE or cone.size == 1:
            groups[Orthant, 1].append(places)
        else:
            kind = Semidefinite if cone.kind is Kind.SEMIDEFINITE else Lorentz
            groups[kind, cone.size].append(places)
        if cone.kind is Kind.ROTATED:
            rotated.append(span.start)
    batches, sources, factors, start = [], [], [], 0
    for (kind_of_batch, size), members in groups.items():
        source = np.concatenate(members)
        places = start + np.arange(len(source))
        count = len(source) if kind_of_batch is Orthant else len(members)
        batch = kind_of_batch(places.reshape(count, -1), size)
        stretch = batch.stretch if isinstance(batch, Semidefinite) else 1
        factors.append(stretch * np.ones(batch.places.shape))
        batches.append(batch)
        sources.append(source)
        start += len(source)
    layout = (joined(factors), joined(sources).astype(np.int32), np.arange(start + 1))
    return sparse.csr_array(layout, shape=(start, total)) @ _upright(rotated, total), batches


def _upright(starts: list[int], size: int) -> Matrix:
    first = np.array(starts, dtype=np.int32)
    diagonal = np.ones(size)
    diagonal[first], diagonal[first + 1] = np.sqrt(0.5), -np.sqrt(0.5)
    places = np.r_[first, first + 1], np.r_[first + 1, first]
    beside = sparse.csr_array((np.full(2 * len(first), np.sqrt(0.5)), places), shape=(size, size))
    return sparse.diags_array(diagonal) + beside
