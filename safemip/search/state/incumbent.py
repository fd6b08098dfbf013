"""The best point known. It is checked exactly against the user's problem, whoever found it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.model.problem import Point, Problem

if TYPE_CHECKING:
    from safemip.search.state.lazy_rows import LazyRows


class Incumbent:
    def __init__(
        self, problem: Problem, is_partial: bool = False, lazy: LazyRows | None = None
    ) -> None:
        self.problem = problem
        self.lazy = lazy
        self.is_partial = is_partial
        """The problem is only a part of the user's, so a certificate cannot cite the point."""
        self.point: Point | None = None
        self.value: fmpq | None = None
        self.to_beat: fmpq | None = None
        """Only points below this value are still sought."""
        self.sources: Counter[str] = Counter()
        self.on_improvement: Callable[[], None] | None = None
        self._posted: list[tuple[Point, str]] = []

    def post(self, point: Point, source: str) -> None:
        """Leave a point for `collect`, from where the search cannot have its incumbent change."""
        self._posted.append((point, source))

    def collect(self) -> None:
        """Offer the points that were posted, the latest first."""
        while self._posted:
            self.offer(*self._posted.pop())

    def offer(self, point: Point, source: str) -> bool:
        """Take `point` if it is exactly feasible and strictly better."""
        value = self.problem.objective_value(point)
        if self.to_beat is not None and value >= self.to_beat:
            return False
        if not self._admits(point):
            return False
        self.to_beat = value
        self._take(point, value, source)
        return True

    def _admits(self, point: Point) -> bool:
        return self.problem.is_feasible(point) and (self.lazy is None or self.lazy.admits(point))

    def _take(self, point: Point, value: fmpq, source: str) -> None:
        self.point, self.value = point, value
        self.sources[source] += 1
        if self.on_improvement is not None:
            self.on_improvement()
