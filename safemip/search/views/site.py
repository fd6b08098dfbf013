"""All that a heuristic knows of the search, and its one way to change it: to submit a point."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache, cached_property

from flint import fmpq

from safemip.bounds.float_lp import Doubles, nearest_doubles
from safemip.model.numbers import ZERO, from_double
from safemip.model.problem import Point, Problem
from safemip.search.bounding.engine import Engine
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.state.monitor import Monitor
from safemip.search.state.part import Part, PartSearch
from safemip.search.tree.search_tree import Tree
from safemip.search.views.sandbox import Sandbox


class Site:
    """Points are those of the stage's problem, and values those of its `cost'x`."""

    def __init__(self, engine: Engine, monitor: Monitor, search_part: PartSearch) -> None:
        self.sandbox = Sandbox(engine.prover, engine.navigator)
        self.pseudocosts = engine.pseudocosts
        self.budget = monitor.budget
        self._engine = engine
        self._search_part = search_part
        self._monitor = monitor
        self._cutoff = engine.cutoff
        self._guide: tuple[object, Doubles | None] = (None, None)

    @cached_property
    def problem(self) -> Problem:
        """A scratch copy of the stage's exact problem."""
        return self._cutoff.stage.problem.copy()

    def submit(self, point: Point, source: str) -> bool:
        """True if the point becomes the incumbent, after the exact check on the user's model."""
        if not self._monitor.incumbent.offer(self._cutoff.stage.restore(list(point)), source):
            return False
        self._engine.follow_incumbent()
        return True

    def search_part(self, lower: Doubles, upper: Doubles, work: float) -> Part:
        """Search for a better point within these bounds, where finite, as a problem of its own."""
        problem, exact = self._cutoff.stage.problem, cache(from_double)
        lows, highs = (
            [exact(new) if math.isfinite(new) else old for new, old in zip(*ends, strict=True)]
            for ends in ((lower.tolist(), problem.lower), (upper.tolist(), problem.upper))
        )
        best = self._cutoff.best
        if (lazy_rows := self._engine.lazy_rows) is not None:
            problem = ProvenLp(problem, self._cutoff.stage.facts).with_rows(lazy_rows.all()).problem
        part = replace(
            problem, lower=lows, upper=highs, offset=ZERO, listed=None, has_lazy_rows=False
        )
        return self._search_part(part, best, work, self.budget)

    @property
    def has_incumbent(self) -> bool:
        incumbent = self._monitor.incumbent
        return incumbent.point is not None and incumbent.to_beat is not None

    @property
    def finders(self) -> frozenset[str]:
        """The names of all that have found an incumbent."""
        return frozenset(self._monitor.incumbent.sources)

    def incumbent(self) -> Doubles | None:
        """Its values in doubles, which may lie outside this stage's bounds."""
        point = self._monitor.incumbent.point
        if point is not None and point is not self._guide[0]:
            values = nearest_doubles(self._cutoff.stage.project(point))
            self._guide = (point, values.clip(-1e15, 1e15))
        return self._guide[1]

    @property
    def best(self) -> float:
        """The incumbent's value, or infinity."""
        return self._cutoff.best_above

    @property
    def limit(self) -> float:
        """The highest value that a better point can have."""
        return self._cutoff.limit_above

    @property
    def granularity(self) -> float:
        """The least difference between two values, or zero."""
        return float(self._cutoff.granularity or 0)

    def round_up(self, bound: fmpq) -> fmpq:
        return self._cutoff.round_up(bound)

    def tree_bound(self) -> float:
        return self._tree().bound()

    def closed_share(self) -> float:
        """A guess at how much of the tree is done."""
        return self._tree().closed_share

    def _tree(self) -> Tree:
        assert self._monitor.current is not None
        return self._monitor.current[0]
