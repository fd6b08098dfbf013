"""Faces of cones with a rational description, and those that an exact point shows."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq

from safemip.conic.exactness.factoring import range_of, symmetric
from safemip.verify.conic.cones import Cone, Kind, diagonal, place_of
from safemip.verify.conic.membership import Entries

Terms = dict[int, fmpq]

_ONE = fmpq(1)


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
        return [place_of(i, j) for k, i in enumerate(self.kept) for j in self.kept[: k + 1]]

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
        return subset_face(cone, [i for i, value in enumerate(point) if not value])
    if cone.kind is Kind.SEMIDEFINITE:
        pivots, basis = range_of(symmetric(cone.size, point).numer_denom()[0])
        kept, rows = sorted(set(range(cone.size)) - set(pivots)), basis.tolist()
        span = subset_face(cone, kept).span
        for k, i in enumerate(pivots):
            span[i] = {place: -rows[j][k] for place, j in enumerate(kept) if rows[j][k]}
        return Face(cone, kept, span)
    heads = 1 if cone.kind is Kind.QUADRATIC else 2
    mirrored = [*point[:heads][::-1], *(-value for value in point[heads:])]
    if sum(a * b for a, b in zip(point, mirrored, strict=True)):
        return subset_face(cone, [])
    return ray_face(cone, mirrored, 0 if mirrored[0] else 1)


def heads_of(cone: Cone) -> list[int]:
    """The entries that cannot be negative."""
    if cone.kind is Kind.SEMIDEFINITE:
        return diagonal(cone.size)
    counts = {Kind.NONNEGATIVE: cone.size, Kind.QUADRATIC: 1, Kind.ROTATED: 2}
    return list(range(counts.get(cone.kind, 0)))


def subset_face(cone: Cone, kept: list[int]) -> Face:
    place = {i: k for k, i in enumerate(kept)}
    return Face(cone, kept, [{place[i]: _ONE} if i in place else {} for i in range(cone.size)])


def ray_face(cone: Cone, direction: Entries, pivot: int) -> Face:
    return Face(cone, [pivot], [{0: fmpq(a) / direction[pivot]} if a else {} for a in direction])


def _product(left: Terms, right: Terms) -> Terms:
    terms: Terms = {}
    for p, a in left.items():
        for q, b in right.items():
            place = place_of(p, q)
            terms[place] = terms[place] + a * b if place in terms else a * b
    return terms
