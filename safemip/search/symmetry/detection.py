"""Looks for a stage's symmetries on a share of the search's work, and checks each one."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from safemip.model.problem import Problem
from safemip.runtime.budget import Budget
from safemip.search.propagation.domain import Domain
from safemip.search.symmetry.orbital_fixing import OrbitalFixing

if TYPE_CHECKING:
    from safemip.search.symmetry.graph import Integers
    from safemip.search.symmetry.witnesses import Witnesses

_SHARE = 0.1
# Building the graph settles most models, which have no symmetry, so that waits for longer.
_SHARE_FOR_GRAPH = 0.04
_MOST_MOVES = 500_000
# In the nanoseconds of the search's clock.
_GRAPH, _GRAPH_PER_NONZERO = 1e6, 250
_CHECK, _CHECK_PER_EDGE = 5e4, 40


class Symmetries:
    """Those of `problem` that are known so far. An active log allows only `witnesses`."""

    def __init__(
        self, problem: Problem, domain: Domain, budget: Budget, witnesses: Witnesses | None = None
    ) -> None:
        self.fixing = OrbitalFixing(domain, witnesses)
        self.found: list[tuple[Integers, Integers]] = []
        """The columns that each moves, and their images."""
        self._budget = budget
        self._problem = problem if witnesses is None else witnesses.original
        self._witnesses = witnesses
        self._steps: Iterator[float] | None = None
        graph = _GRAPH + _GRAPH_PER_NONZERO * self._problem.num_nonzeros
        may_look = problem.is_plain and (witnesses is not None or not domain.log.active)
        self._due = graph / _SHARE_FOR_GRAPH if may_look else math.inf

    def look(self, work: float) -> bool:
        """Catch up with a search that has done so much work. True if that found any."""
        if work < self._due:
            return False
        known, witnesses, self._due = len(self.found), self._witnesses, math.inf
        if self._steps is None:
            problem = self._problem if witnesses is None else witnesses.problem()
            self._steps = detect(problem, self.found, integers_only=witnesses is None)
        for spent in self._steps:
            self._budget.check()
            if spent > _SHARE * work:
                self._due = 1.3 * spent / _SHARE
                break
        if len(self.found) > known:
            self.fixing.use(self.found if witnesses is None else witnesses.adopt(self.found))
        return len(self.found) > known


def detect(
    problem: Problem, found: list[tuple[Integers, Integers]], integers_only: bool = True
) -> Iterator[float]:
    """Add symmetries to `found`, and yield the work so far wherever that can pause."""
    # Imported late, as most solves end before they need it.
    from safemip.search.symmetry.automorphisms.finder import Finder
    from safemip.search.symmetry.graph import Graph

    graph = Graph(problem)
    copies = graph.start.copy(), graph.neighbour.copy(), graph.label.copy(), graph.colour.copy()
    finder = Finder(*copies, np.flatnonzero(graph.is_integer).tolist())
    work, moves, degrees = 0.0, 0, np.diff(graph.start)
    for guess in finder.steps():
        if guess is not None:
            moved, images = (np.array(part, np.int64) for part in guess)
            work += _CHECK
            if graph.is_automorphism(moved, images):
                work += _CHECK_PER_EDGE * int(degrees[moved].sum())
                kept = graph.is_integer[moved] if integers_only else moved < problem.num_cols
                found.append((moved[kept], images[kept]))
                moves += int(kept.sum())
        if moves > _MOST_MOVES:
            return
        yield work + finder.work
