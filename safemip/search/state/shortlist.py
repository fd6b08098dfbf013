"""The best few points that differ in their listed columns, in place of a single incumbent."""

from __future__ import annotations

from itertools import count
from typing import TYPE_CHECKING

from flint import fmpq
from sortedcontainers import SortedDict

from safemip.model.problem import Point, Problem
from safemip.search.state.incumbent import Incumbent

if TYPE_CHECKING:
    from safemip.search.state.lazy_rows import LazyRows


class Shortlist(Incumbent):
    """Nothing is pruned by its value until a point has been met for which there is no room.

    So a search that ends without `to_beat` has shown that there are no other points.
    """

    def __init__(self, problem: Problem, room: int, lazy: LazyRows | None) -> None:
        super().__init__(problem, lazy=lazy)
        self._room = room
        self._ranked = SortedDict()
        """Each point with its key, by its value and then by its age."""
        self._ranks: dict[tuple[int, ...], tuple[fmpq, int]] = {}
        self._ages = count()

    def points(self) -> list[Point]:
        """Best first."""
        return [point for _, point in self._ranked.values()]

    def to_beat_for(self, key: tuple[int, ...]) -> fmpq | None:
        """The value below which a point with these listed values would change the list."""
        return self._ranks[key][0] if key in self._ranks else self.to_beat

    def __contains__(self, key: object) -> bool:
        return key in self._ranks

    def offer(self, point: Point, source: str) -> bool:
        """True if the list takes `point`, or learns from it that it is too short for all."""
        value = self.problem.objective_value(point)
        key = tuple(int(point[j].floor()) for j in self.problem.listed or ())
        known, rival = self._ranks.get(key), self.to_beat_for(key)
        if (rival is not None and value >= rival) or not self._admits(point):
            return False
        if known is not None:
            del self._ranked[known]
        rank = self._ranks[key] = (value, next(self._ages))
        self._ranked[rank] = (key, point)
        is_crowded = len(self._ranked) > self._room
        if is_crowded:
            del self._ranks[self._ranked.popitem()[1][0]]
        last = self._ranked.peekitem()[0][0]
        if (is_crowded or self.to_beat is not None) and last != self.to_beat:
            self.to_beat = last
        if self.value is None or value < self.value:
            self._take(point, value, source)
        return True
