"""The state of a whole solve as the user sees it, and the limits that end it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from flint import fmpq

from safemip.model.numbers import from_double
from safemip.model.outcome import Snapshot, Status, relative_gap
from safemip.model.problem import Point
from safemip.runtime.budget import Budget, LimitReached
from safemip.search.guidance.tallies import Tallies
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.incumbent import Incumbent
from safemip.search.state.settings import Settings
from safemip.search.tree.search_tree import Tree

_SECONDS_BETWEEN_REPORTS = 0.2


class Monitor:
    """Values are those of the minimisation, with its constant. `sign` gives the user's sense."""

    def __init__(self, incumbent: Incumbent, settings: Settings, budget: Budget, sign: int) -> None:
        self.incumbent = incumbent
        self.budget = budget
        self.nodes = 0
        self.reserved_nodes = 0
        """The part of the node limit that workers hold."""
        self.closed: Counter[str] = Counter()
        self.counts: Counter[str] = Counter()
        self.seconds: Any = Counter()
        self.tallies: Tallies = Counter()
        self.earlier_bound: fmpq | None = None
        """What the stages before the current one have proven."""
        self.current: tuple[Tree, Cutoff] | None = None
        self.on_poll: Callable[[], None] | None = None
        """Called where the search could also stop, so where it can be saved."""
        self._settings = settings
        self._sign = sign
        self.allow_nodes(settings.node_limit)
        self._next_report = 0.0
        incumbent.on_improvement = lambda: self._report(incumbent.point)

    @property
    def nodes_left(self) -> float:
        return self.node_limit - self.nodes - self.reserved_nodes

    def allow_nodes(self, count: int | None) -> None:
        """Set the node limit to so many more."""
        self.node_limit = math.inf if count is None else self.nodes + count

    def count_node(self) -> None:
        """Call before each node. Raises `LimitReached` if it may not be started."""
        if self.nodes + self.reserved_nodes >= self.node_limit:
            raise LimitReached(Status.NODE_LIMIT)
        if self.nodes < 1000 or not self.nodes % 16:
            self.poll()
        self.nodes += 1

    def poll(self) -> None:
        """Report if it is time to, and raise `LimitReached` at the time or gap limit."""
        if self._settings.observer is not None and self.budget.elapsed() >= self._next_report:
            self._report(None)
        self.budget.check()
        if self.on_poll is not None:
            self.on_poll()
        if self._settings.gap:
            gap = relative_gap(self.incumbent.value, self.dual_bound())
            if gap is not None and 0 < gap <= self._settings.gap:
                raise LimitReached(Status.GAP_LIMIT)

    def stage_bound(self) -> fmpq | None:
        """The rigorous bound that the current tree gives."""
        if self.current is None:
            return None
        tree, cutoff = self.current
        lowest, best = tree.bound(), self.incumbent.value
        if math.isinf(lowest):
            return best if lowest > 0 else None
        bound = cutoff.stage.to_original(cutoff.round_up(from_double(lowest)))
        return bound if best is None else min(bound, best)

    def dual_bound(self) -> fmpq | None:
        bounds = [bound for bound in (self.earlier_bound, self.stage_bound()) if bound is not None]
        return max(bounds, default=None)

    def signed(self, value: fmpq | None) -> fmpq | None:
        """`value` in the user's sense."""
        return None if value is None else self._sign * value

    def _report(self, new_point: Point | None) -> None:
        observer = self._settings.observer
        if observer is None:
            return
        seconds = self.budget.elapsed()
        self._next_report = seconds + _SECONDS_BETWEEN_REPORTS
        open_nodes = 0 if self.current is None else len(self.current[0])
        objective, bound = self.signed(self.incumbent.value), self.signed(self.dual_bound())
        if observer(Snapshot(self.nodes, open_nodes, objective, bound, seconds, new_point)):
            self.budget.stop()
