"""The rows that a caller's function gives only once a point breaks them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import fmpq

from safemip.model.evaluation import products, within
from safemip.model.logic.conditions import Row
from safemip.model.problem import Point

Separate = Callable[[Point], list[tuple[str, Row]]]
"""Gives named rows that every acceptable point meets, and never the same one twice."""


class LazyRows:
    """They are over the first `columns` columns, which are all that `separate` gets to see."""

    def __init__(self, separate: Separate, columns: int) -> None:
        self.separate = separate
        self.rows: list[Row] = []
        """Those that the problem under search lacks, in their order."""
        self.names: list[str] = []
        self.accepted: list[Point] = []
        self.is_final = False
        """Whether the outcome of the solve holds with these rows too."""
        self._columns = columns

    def admits(self, point: Sequence[fmpq]) -> bool:
        """For a point of the problem. `separate` is asked if it meets all the rows so far."""
        own, known = list(point)[: self._columns], len(self.rows)
        if not meets(own, self.rows):
            return False
        if own not in self.accepted[-1:]:
            for name, row in self.separate(list(own)):
                self.rows.append(row)
                self.names.append(name)
            if not meets(own, self.rows[known:]):
                return False
            self.accepted.append(own)
        return True


def meets(point: Point, rows: Sequence[Row]) -> bool:
    activities = products([row.cols for row in rows], [row.coefs for row in rows], point)
    return within([row.lhs for row in rows], activities, [row.rhs for row in rows])
