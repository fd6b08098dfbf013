"""Where a file's indices fall among the rows and columns of a program."""

from __future__ import annotations

from itertools import accumulate
from typing import TypeVar

from flint import fmpq

from safemip.conic.reading.data_lines import natural
from safemip.formats.source import Malformed
from safemip.verify.conic import cones
from safemip.verify.conic.cones import Cone, Kind, triangle

Place = TypeVar("Place")


def check_size(entries: int, what: str) -> None:
    if entries > cones.MAX_ENTRIES:
        limit = f"{cones.MAX_ENTRIES:,}"
        raise Malformed(f"the {what} have {entries:,} entries or more, past the limit of {limit}")


class Positions(dict[str, int]):
    """The positions from 0, by spelling, of `count` things that a file numbers from `first`."""

    def __init__(self, noun: str, count: int, first: int = 0) -> None:
        self._noun, self._count, self._first = noun, count, first

    def __missing__(self, token: str) -> int:
        index = natural(token, f"the index of a {self._noun}")
        last = self._first + self._count - 1
        if not self._first <= index <= last:
            known = f"they run from {self._first} to {last}" if self._count else "none is declared"
            raise Malformed(f"there is no {self._noun} {index}: {known}")
        position = self[token] = index - self._first
        return position


class Blocks:
    """Symmetric matrices whose entries follow one another from `start`.

    A cone that is not semidefinite stands for a diagonal matrix. The file numbers the matrices, and
    their rows and columns, from `first`.
    """

    def __init__(self, noun: str, blocks: list[Cone], start: int = 0, first: int = 0) -> None:
        self._noun, self._blocks, self._first = noun, blocks, first
        self._starts = list(accumulate((block.entries for block in blocks), initial=start))
        self._positions = Positions(noun, len(blocks), first)
        self._indices: dict[str, int] = {}

    def place(self, block: str, row: str, column: str) -> tuple[int, bool]:
        """The position of an entry of either triangle, and whether it is off the diagonal."""
        k = self._positions[block]
        try:
            i, j = self._indices[row], self._indices[column]
        except KeyError:
            i, j = self._index(row), self._index(column)
        if i < j:
            i, j = j, i
        kind, order = self._blocks[k]
        if j < 0 or i >= order:
            extent = f"whose order is {order} and whose indices start at {self._first}"
            raise Malformed(f"({row}, {column}) is outside {self._noun} {block}, {extent}")
        if kind is Kind.SEMIDEFINITE:
            return self._starts[k] + triangle(i) + j, i != j
        if i != j:
            raise Malformed(f"({row}, {column}) is off the diagonal of the diagonal block {block}")
        return self._starts[k] + i, False

    def _index(self, token: str) -> int:
        index = self._indices[token] = natural(token, "an index within a matrix") - self._first
        return index


def put(values: dict[Place, fmpq], place: Place, value: fmpq, mirrored: bool = False) -> None:
    """Store an entry, even a zero. Of two for one place, some solvers take one and some the sum."""
    if place in values:
        hint = "; (i, j) and (j, i) are one place, so give only one triangle" if mirrored else ""
        raise Malformed(f"an earlier line has an entry for the same place{hint}")
    values[place] = value


def drop_zeros(values: dict[Place, fmpq]) -> None:
    for place in [place for place, value in values.items() if not value]:
        del values[place]
