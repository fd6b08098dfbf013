"""The names of a file's columns, made on demand: one line can declare millions."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import isqrt
from typing import overload

from safemip.verify.conic.cones import triangle


class ColumnNames(Sequence[str]):
    """`x7` for each of `scalars`, then `X0[2,1]` for the triangles of matrices of `orders`."""

    def __init__(self, scalars: range, orders: Iterable[int] = ()) -> None:
        self._scalars = scalars
        self._starts = list(accumulate(map(triangle, orders), initial=len(scalars)))

    def __len__(self) -> int:
        return self._starts[-1]

    @overload
    def __getitem__(self, index: int) -> str: ...

    @overload
    def __getitem__(self, index: slice) -> list[str]: ...

    def __getitem__(self, index: int | slice) -> str | list[str]:
        columns = range(len(self))
        if isinstance(index, slice):
            return [self[column] for column in columns[index]]
        column = columns[index]
        if column < len(self._scalars):
            return f"x{self._scalars[column]}"
        matrix = bisect_right(self._starts, column) - 1
        entry = column - self._starts[matrix]
        row = (isqrt(8 * entry + 1) - 1) // 2
        return f"X{matrix}[{row},{entry - triangle(row)}]"
