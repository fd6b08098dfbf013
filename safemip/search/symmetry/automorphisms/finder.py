"""Finds automorphisms that move few vertices, a little at a time.

It isolates one vertex after another, and then, from the last to the first, tries to map each to the
other vertices of its cell while those before it stay fixed. Two partitions are refined side by side
until they differ only in cells of one vertex, which then give the permutation.

Generators alone would not do: a node uses only the permutations that suit its splits, and not their
products. So each vertex is also mapped to some that the generators already reach.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from safemip.search.symmetry.automorphisms.partition import Partition

Integers = NDArray[np.int64]
Moves = tuple[list[int], list[int]]
"""Vertices in ascending order, and their images."""

_SPARE_IMAGES = 24
_MOST_FAILURES = 30
_MOST_PARTNERS = 8
# In the nanoseconds of `work`.
_PER_CALL, _PER_VERTEX = 1500, 250


class Finder:
    """The arrays are a `Graph`'s. Each automorphism that it finds moves one of `wanted`."""

    def __init__(
        self, start: Integers, neighbour: Integers, label: Integers, colour: Integers,
        wanted: list[int],
    ) -> None:  # fmt: skip
        self._left = self._right = Partition(start, neighbour, label, colour)
        self._wanted = [vertex for vertex in wanted if not self._left.is_alone(vertex)]
        if self._wanted:
            self._right = Partition(start, neighbour, label, colour)
        self._parents: dict[int, int] = {}
        self._own_work = 0.0

    @property
    def work(self) -> float:
        """A deterministic clock, in about nanoseconds."""
        return self._own_work + self._left.work + self._right.work

    def steps(self) -> Iterator[Moves | None]:
        """The automorphisms, and `None` wherever the search can pause."""
        left, right, base = self._left, self._right, []
        for vertex in self._wanted:
            if not left.is_alone(vertex):
                base.append((vertex, left.mark))
                left.isolate(vertex)
                right.isolate(vertex)
                self._own_work += _PER_CALL
                yield None
        for vertex, mark in reversed(base):
            left.undo(mark)
            right.undo(mark)
            yield from self._map_within_cell(vertex, mark)

    def _map_within_cell(self, vertex: int, mark: int) -> Iterator[Moves | None]:
        left, right = self._left, self._right
        members = sorted(left.members(vertex))
        self._own_work += _PER_VERTEX * len(members)
        trace, isolated = left.isolate(vertex), left.mark
        failed: set[int] = set()
        spare = _SPARE_IMAGES
        for image in members:
            orbit = self._orbit(image)
            is_new = orbit != self._orbit(vertex)
            if image == vertex or orbit in failed or not (is_new or spare):
                continue
            spare -= not is_new
            self._own_work += _PER_CALL
            moves = (yield from self._complete(mark)) if right.isolate(image) == trace else None
            left.undo(isolated)
            right.undo(mark)
            if is_new and moves:
                self._join(moves)
            elif is_new:
                failed.add(orbit)
            yield moves
            if len(failed) > _MOST_FAILURES:
                return

    def _complete(self, mark: int) -> Generator[None, None, Moves | None]:
        """Pair off the vertices on which the partitions disagree. A pair is never taken back."""
        left, right = self._left, self._right
        while (vertex := left.first_undecided(strays := left.strays(right, mark))) >= 0:
            partners, before = left.partners(right, vertex, _MOST_PARTNERS), left.mark
            trace = left.isolate(vertex)
            for partner in partners:
                self._own_work += _PER_CALL
                if right.isolate(partner) == trace:
                    break
                right.undo(before)
            else:
                return None
            yield None
        moved = sorted(set(strays))
        self._own_work += _PER_VERTEX * len(moved)
        return moved, left.images(right, moved)

    def _orbit(self, vertex: int) -> int:
        parents = self._parents
        while (parent := parents.get(vertex, vertex)) != vertex:
            parents[vertex] = parents.get(parent, parent)
            vertex = parents[vertex]
        return vertex

    def _join(self, moves: Moves) -> None:
        self._own_work += 2 * _PER_VERTEX * len(moves[0])
        for vertex, image in zip(*moves, strict=True):
            self._parents[self._orbit(vertex)] = self._orbit(image)
