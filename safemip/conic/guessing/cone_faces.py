"""Faces of cones with a rational description: guessed from floats, or read off an exact point."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq
from scipy import linalg

from safemip.conic.exactness.factoring import range_of, symmetric
from safemip.conic.numerics.batches import Array
from safemip.verify.conic.cones import Cone, Kind, spans, triangle
from safemip.verify.conic.membership import Entries

Terms = dict[int, fmpq]

_ONE = fmpq(1)
_LEAST_GAP = 16
_ERRORS = (1e-11, 1e-9, 1e-7, 1e-5, 1e-4, 1e-3)


@dataclass(frozen=True)
class Face:
    """The points `V v` with `v >= 0`, or for a matrix `V M V'` with `M` semidefinite.

    `span` has the rows of `V`, of which those `kept` are the identity. In a quadratic cone a face
    is a ray or the origin. The whole of a cone is `None` in place of a face.
    """

    cone: Cone
    kept: list[int]
    span: list[Terms]

    @property
    def smaller(self) -> list[Cone]:
        """The cone of `v` or `M`, if it has an entry."""
        is_matrix = self.cone.kind is Kind.SEMIDEFINITE and len(self.kept) > 1
        kind = Kind.SEMIDEFINITE if is_matrix else Kind.NONNEGATIVE
        return [Cone(kind, len(self.kept))] if self.kept else []

    def pivots(self) -> list[int]:
        """The cone's entries that are those of the smaller one."""
        if self.cone.kind is not Kind.SEMIDEFINITE:
            return self.kept
        return [_entry(i, j) for k, i in enumerate(self.kept) for j in self.kept[: k + 1]]

    def lift(self) -> list[Terms]:
        """Each entry of the cone, in those of the smaller one."""
        if self.cone.kind is not Kind.SEMIDEFINITE:
            return self.span
        rows = enumerate(self.span)
        return [_product(left, right) for i, left in rows for right in self.span[: i + 1]]


def orthogonal_face(cone: Cone, point: Entries) -> Face | None:
    """The face of the points that are orthogonal to `point`, which lies in the cone."""
    if cone.kind in (Kind.FREE, Kind.ZERO) or not any(point):
        return None
    if cone.kind is Kind.NONNEGATIVE:
        return _subset(cone, [i for i, value in enumerate(point) if not value])
    if cone.kind is Kind.SEMIDEFINITE:
        pivots, basis = range_of(symmetric(cone.size, point).numer_denom()[0])
        kept, rows = sorted(set(range(cone.size)) - set(pivots)), basis.tolist()
        span = _subset(cone, kept).span
        for k, i in enumerate(pivots):
            span[i] = {place: -rows[j][k] for place, j in enumerate(kept) if rows[j][k]}
        return Face(cone, kept, span)
    heads = 1 if cone.kind is Kind.QUADRATIC else 2
    mirrored = [*point[:heads][::-1], *(-value for value in point[heads:])]
    if sum(a * b for a, b in zip(point, mirrored, strict=True)):
        return _subset(cone, [])
    return _ray(cone, mirrored, 0 if mirrored[0] else 1)


def likely_face(cone: Cone, point: Array, partner: Array) -> Face | None:
    """The least face that holds `point`: where it is larger than `partner`, which is orthogonal.

    Raises `ValueError` if that seems to have no short description.
    """
    if cone.kind in (Kind.FREE, Kind.ZERO):
        return None
    if cone.kind is Kind.NONNEGATIVE:
        return _subset(cone, np.flatnonzero(point > partner).tolist())
    if cone.kind is Kind.SEMIDEFINITE:
        difference = np.zeros((cone.size,) * 2)
        difference[np.tril_indices(cone.size)] = point - partner
        values, vectors = np.linalg.eigh(difference)
        return _spanned_by(cone, vectors[:, values > 0])
    difference = point - partner
    if cone.kind is Kind.ROTATED:
        difference[:2] = np.array([[1, 1], [1, -1]]) @ difference[:2] / np.sqrt(2)
    if abs(difference[0]) >= np.linalg.norm(difference[1:]):
        return None if difference[0] > 0 else _subset(cone, [])
    pivot = int(cone.kind is Kind.ROTATED and point[1] > point[0])
    return _ray(cone, simple_fractions(point / point[pivot]), pivot)


def vanishing_faces(cones: list[Cone], log_ratios: Array) -> Iterator[list[Face | None]]:
    """Faces on which the least eigenvalues or diagonal entries are zero, cut at the widest gaps.

    `log_ratios` compares each entry of a point with that of a complementary one.
    """
    heads = [log_ratios[span][heads_of(cone)] for cone, span in spans(cones)]
    levels = np.unique(np.concatenate([[0], *heads]))
    levels = levels[levels <= 0]
    gaps = np.diff(levels)
    for k in np.argsort(-gaps)[:2]:
        if gaps[k] >= _LEAST_GAP:
            pairs = zip(cones, heads, strict=True)
            yield [_without(cone, own > levels[k]) for cone, own in pairs]


def heads_of(cone: Cone) -> list[int]:
    """The entries that cannot be negative."""
    if cone.kind is Kind.SEMIDEFINITE:
        return [triangle(i) + i for i in range(cone.size)]
    counts = {Kind.NONNEGATIVE: cone.size, Kind.QUADRATIC: 1, Kind.ROTATED: 2}
    return list(range(counts.get(cone.kind, 0)))


def _without(cone: Cone, stays: Array) -> Face | None:
    return None if stays.all() else _subset(cone, np.flatnonzero(stays).tolist())


def simple_fractions(values: Array) -> list[fmpq]:
    """Fractions that are nearer to all values than chance allows. Raises `ValueError`."""
    if not np.isfinite(values).all():
        raise ValueError
    for error in _ERRORS:
        longest, found = int(0.3 / np.sqrt(error)), []
        for value in values.tolist():
            near = round(value) if abs(value - round(value)) <= error else Fraction(value)
            near = Fraction(near).limit_denominator(longest)
            if abs(near - value) > error * max(1, abs(value)):
                break
            found.append(fmpq(near.numerator, near.denominator))
        else:
            return found
    raise ValueError


def _spanned_by(cone: Cone, vectors: Array) -> Face | None:
    order, rank = vectors.shape
    if rank in (0, order):
        return None if rank else _subset(cone, [])
    kept = sorted(linalg.qr(vectors.T, mode="r", pivoting=True)[1][:rank].tolist())
    values = simple_fractions(np.linalg.solve(vectors[kept].T, vectors.T).T.ravel())
    rows = (values[i * rank : (i + 1) * rank] for i in range(order))
    return Face(cone, kept, [{k: a for k, a in enumerate(row) if a} for row in rows])


def _subset(cone: Cone, kept: list[int]) -> Face:
    place = {i: k for k, i in enumerate(kept)}
    return Face(cone, kept, [{place[i]: _ONE} if i in place else {} for i in range(cone.size)])


def _ray(cone: Cone, direction: Entries, pivot: int) -> Face:
    return Face(cone, [pivot], [{0: fmpq(a) / direction[pivot]} if a else {} for a in direction])


def _entry(i: int, j: int) -> int:
    return triangle(max(i, j)) + min(i, j)


def _product(left: Terms, right: Terms) -> Terms:
    terms: Terms = {}
    for p, a in left.items():
        for q, b in right.items():
            place = _entry(p, q)
            terms[place] = terms[place] + a * b if place in terms else a * b
    return terms
