"""When a stage had better give way to the next."""

from __future__ import annotations

import math

from safemip.model.numbers import from_double, nearest_double
from safemip.search.bounding.engine import Engine
from safemip.search.heuristics.record import Record
from safemip.search.state.monitor import Monitor
from safemip.search.tree.search_tree import Tree

# A restart pays once this share of the integer columns is fixed, while the tree is still young.
_RESTART_SHARE = 0.2
_YOUNG_TREE = 0.3
_STALL_WORK = 4e8
_PLUNGING = 5  # Without an incumbent the tree only plunges, so its bound says little.
_STALL_NODES = 30
_STALL_SHARE = 0.01
_PERSISTENCE = 7
_NEW_ROWS = 0.5
_PATIENCE_FOR_ROWS = 2


class Restarts:
    def __init__(self, engine: Engine, monitor: Monitor, record: Record) -> None:
        self._engine = engine
        self._monitor = monitor
        self._record = record
        self._work = engine.prover.work
        self._integers = sum(engine.cutoff.stage.problem.integer)
        self._next_stall_check = math.inf
        self._root_nodes = 0
        self._root_effort = 0.0

    def is_due(self, tree: Tree, share: float = _RESTART_SHARE) -> bool:
        """Whether enough is fixed at the root."""
        domain = self._engine.domain
        fixed = domain.fixed_integers()
        return (
            fixed >= share * self._integers
            and fixed > 3
            and tree.closed_share < _YOUNG_TREE
            and not domain.infeasible
        )

    def lacks_rows(self, tree: Tree, effort: float) -> bool:
        """Whether presolve, cuts and heuristics should get to see the latest lazy rows."""
        cutoff = self._engine.cutoff
        assert cutoff.lazy is not None
        self._root_effort = self._root_effort or effort
        known = cutoff.stage.lazy_rows
        return (
            len(cutoff.lazy.rows) > (1 + _NEW_ROWS) * known
            and effort > _PATIENCE_FOR_ROWS * self._root_effort
            and tree.closed_share < _YOUNG_TREE
        )

    def watch_for_stall(self) -> None:
        """The root has its cuts, and the tree begins."""
        self._next_stall_check = self._work() + _STALL_WORK * 2**self._record.stalls
        self._root_nodes = self._monitor.nodes

    def has_stalled(self, tree: Tree) -> bool:
        """Whether the tree has closed next to nothing, and left the bound where the root had it."""
        if not self._work() > self._next_stall_check:
            return False
        if self._monitor.nodes < self._root_nodes + _STALL_NODES:
            return False
        cutoff, record, root = self._engine.cutoff, self._record, tree.root.bound
        if cutoff.best is None and self._work() < _PLUNGING * self._next_stall_check:
            return False
        self._next_stall_check = math.inf
        record.is_bound_stuck = tree.bound() - root < 1e-7 * (abs(root) + 1)
        step = _STALL_SHARE * min(cutoff.best_above - root, abs(root) + 1)
        if tree.closed_share >= 0.1 or not tree.bound() - root < step:
            return False
        level = nearest_double(cutoff.round_up(from_double(root)) + cutoff.stage.problem.offset)
        if level - record.stalled_at < step:
            # Longer cutting did not move it either, so it is likely the optimum.
            record.hunt()
            return False
        record.stalled_at = level
        return True

    def note_stall(self) -> None:
        self._record.stalls += 1
        self._monitor.counts["stalls"] += 1

    def persistence(self) -> int:
        """How many times as long as usual to wait for cuts to move the bound."""
        return _PERSISTENCE if self._record.stalls else 1
