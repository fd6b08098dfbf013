"""A problem as a coloured graph, and the exact check that a permutation is a symmetry of it.

The vertices are the columns, and then each finite side of a row as `a'x >= b`. An edge is a
coefficient. Colours and labels are equal only where the exact numbers are. So an automorphism maps
the inequalities onto one another, and keeps each column's cost, bounds and integrality.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from safemip.model.problem import Problem

Integers = NDArray[np.int64]

_INFINITE = 2**62


class Graph:
    """The edges of vertex `v` are `start[v]:start[v + 1]`, in the order of their `neighbour`."""

    def __init__(self, problem: Problem) -> None:
        columns = problem.num_cols
        lengths = np.fromiter(map(len, problem.row_cols), np.int64)
        entry_rows = np.repeat(np.arange(problem.num_rows), lengths)
        entry_columns = np.fromiter(chain.from_iterable(problem.row_cols), np.int64)
        coefs = _labels(chain.from_iterable(problem.row_coefs))
        sides = _labels(chain(problem.lhs, problem.rhs)).reshape(2, -1)
        data = (_labels(part).tolist() for part in (problem.cost, problem.lower, problem.upper))
        kinds: list[object] = list(zip(*data, problem.integer, strict=True))
        parts = []
        for sign, side in zip((1, -1), sides, strict=True):
            finite = side != _INFINITE
            vertex, kept = len(kinds) + np.cumsum(finite) - 1, finite[entry_rows]
            parts.append((vertex[entry_rows[kept]], entry_columns[kept], sign * coefs[kept]))
            kinds += (sign * side[finite]).tolist()
        rows, cols, labels = map(np.concatenate, zip(*parts, strict=True))
        numbers: dict[object, int] = {}
        self.colour = np.array([numbers.setdefault(kind, len(numbers)) for kind in kinds], np.int64)
        self.size = size = len(kinds)
        self.is_integer = np.zeros(size, bool)
        self.is_integer[:columns] = problem.integer
        keys = np.concatenate((cols * size + rows, rows * size + cols))
        order = np.argsort(keys)
        self._keys = keys[order]
        self.neighbour = self._keys % size
        self.label = np.tile(labels, 2)[order]
        self.start = np.searchsorted(self._keys, size * np.arange(size + 1))
        self._image = np.arange(size)

    def is_automorphism(self, moved: Integers, images: Integers) -> bool:
        """Whether it is one to map the ascending `moved` to their `images`, and fix the rest."""
        if not (len(moved) and moved[0] >= 0 and moved[-1] < self.size):
            return False
        if not ((moved[:-1] < moved[1:]).all() and np.array_equal(np.sort(images), moved)):
            return False
        if (self.colour[moved] != self.colour[images]).any():
            return False
        # A permutation that maps each edge to an edge maps the edges onto one another.
        degrees = self.start[moved + 1] - self.start[moved]
        ends = np.cumsum(degrees)
        edges = np.arange(ends[-1]) + np.repeat(self.start[moved + 1] - ends, degrees)
        self._image[moved] = images
        keys = np.repeat(images, degrees) * self.size + self._image[self.neighbour[edges]]
        self._image[moved] = moved
        found = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return bool(((self._keys[found] == keys) & (self.label[found] == self.label[edges])).all())


def _labels(values: Iterable[fmpq | None]) -> Integers:
    """An integer for each magnitude, with the sign of the value."""
    # Equal numbers are mostly one object, and hashing an fmpq is slow.
    items = list(values)
    addresses = np.fromiter(map(id, items), np.uint64, len(items))
    _, firsts, inverse = np.unique(addresses, return_index=True, return_inverse=True)
    labels = np.full(len(firsts), _INFINITE)
    numbers = {(0, 1): 0}
    for k in np.argsort(firsts).tolist():  # Addresses differ from run to run, and labels may not.
        if (value := items[firsts[k]]) is not None:
            numerator = int(value.p)
            number = numbers.setdefault((abs(numerator), int(value.q)), len(numbers))
            labels[k] = number if numerator > 0 else -number
    return labels[inverse]
