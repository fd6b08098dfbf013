"""Guesses, from an approximate point, a face of a cone that has a short rational description."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from flint import fmpq
from scipy import linalg

from safemip.conic.guessing.cone_faces import Face, heads_of, ray_face, subset_face
from safemip.conic.numerics.batches import Array
from safemip.verify.conic.cones import Cone, Kind, spans

_LEAST_GAP = 16
_ERRORS = (1e-11, 1e-9, 1e-7, 1e-5, 1e-4, 1e-3)


def likely_face(cone: Cone, point: Array, partner: Array) -> Face | None:
    """The least face that holds `point`: where it is larger than `partner`, which is orthogonal.

    Raises `ValueError` if that seems to have no short description.
    """
    if cone.kind in (Kind.FREE, Kind.ZERO):
        return None
    if cone.kind is Kind.NONNEGATIVE:
        return subset_face(cone, np.flatnonzero(point > partner).tolist())
    if cone.kind is Kind.SEMIDEFINITE:
        difference = np.zeros((cone.size,) * 2)
        difference[np.tril_indices(cone.size)] = point - partner
        values, vectors = np.linalg.eigh(difference)
        return _spanned_by(cone, vectors[:, values > 0])
    difference = point - partner
    if cone.kind is Kind.ROTATED:
        difference[:2] = np.array([[1, 1], [1, -1]]) @ difference[:2] / np.sqrt(2)
    if abs(difference[0]) >= np.linalg.norm(difference[1:]):
        return None if difference[0] > 0 else subset_face(cone, [])
    pivot = int(cone.kind is Kind.ROTATED and point[1] > point[0])
    return ray_face(cone, simple_fractions(point / point[pivot]), pivot)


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


def _without(cone: Cone, stays: Array) -> Face | None:
    return None if stays.all() else subset_face(cone, np.flatnonzero(stays).tolist())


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
        return None if rank else subset_face(cone, [])
    kept = sorted(linalg.qr(vectors.T, mode="r", pivoting=True)[1][:rank].tolist())
    values = simple_fractions(np.linalg.solve(vectors[kept].T, vectors.T).T.ravel())
    rows = (values[i * rank : (i + 1) * rank] for i in range(order))
    return Face(cone, kept, [{k: a for k, a in enumerate(row) if a} for row in rows])
