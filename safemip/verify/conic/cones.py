"""The cones that a conic program may use, and how their entries are laid out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

MAX_ENTRIES = 5_000_000
"""In all cones of a program's columns, and in all of its rows."""


class Kind(StrEnum):
    FREE = "free"
    ZERO = "zero"
    NONNEGATIVE = "nonnegative"
    QUADRATIC = "quadratic"
    """`v[0] >= norm(v[1:])`"""
    ROTATED = "rotated"
    """`2 v[0] v[1] >= norm(v[2:])^2`, with `v[0], v[1] >= 0`. Its size is at least 2."""
    SEMIDEFINITE = "semidefinite"
    """A symmetric matrix of order `size`, as its lower triangle row by row, unscaled."""


class Cone(NamedTuple):
    kind: Kind
    size: int
    """At least 1."""

    @property
    def entries(self) -> int:
        return triangle(self.size) if self.kind is Kind.SEMIDEFINITE else self.size

    def dual(self) -> Cone:
        swapped = {Kind.FREE: Kind.ZERO, Kind.ZERO: Kind.FREE}
        return Cone(swapped.get(self.kind, self.kind), self.size)

    def weights(self) -> list[int]:
        """Each entry's weight in the inner product under which `dual` is the dual cone."""
        if self.kind is not Kind.SEMIDEFINITE:
            return [1] * self.size
        weights = [2] * self.entries
        for place in diagonal(self.size):
            weights[place] = 1
        return weights


def triangle(order: int) -> int:
    """The entries in a triangle of that order."""
    return order * (order + 1) // 2


def place_of(i: int, j: int) -> int:
    """Where a symmetric matrix keeps its entry `(i, j)`."""
    return triangle(i) + j if j <= i else triangle(j) + i


def diagonal(order: int) -> list[int]:
    return [place_of(i, i) for i in range(order)]


def spans(cones: Iterable[Cone]) -> Iterator[tuple[Cone, slice]]:
    """Each cone with the positions of its entries."""
    start = 0
    for cone in cones:
        yield cone, slice(start, start := start + cone.entries)
