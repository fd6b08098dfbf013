"""What the workers do in each stage: race while the tree is small, and then share it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from safemip.proof.log import NO_FACT, ProofLog
from safemip.runtime.budget import Budget
from safemip.search.driver.branch_and_bound import BranchAndBound, Restart
from safemip.search.driver.position import Position
from safemip.search.parallel import pacing
from safemip.search.parallel.coordinator import Coordinator, check_cutoff
from safemip.search.parallel.lending import LendingTree
from safemip.search.parallel.pool import Pool
from safemip.search.parallel.race import Race


class _Overtaken(Exception):
    """Unwinds the coordinator's own search, as a limit would, once a racer has finished."""


class Team:
    """Searches each stage with the workers of `pool`. `log` is on the original problem."""

    def __init__(self, pool: Pool, log: ProofLog) -> None:
        self._pool = pool
        self._log = log
        self._race: Race | None = None
        self._budget: Budget | None = None
        self._root: tuple[BranchAndBound, Position] | None = None
        """Set while a root is being strengthened."""
        self._may_unwind = False
        self._root_work = 0.0
        """What roots have taken since the workers last shared a tree."""
        self._tree_work = 0.0

    def plant(self, log: ProofLog, closed: Counter[str]) -> LendingTree:
        return LendingTree(log, closed)

    def strengthen_root(self, search: BranchAndBound, position: Position) -> None:
        # Racers count no nodes against a limit, so there are none if there is one.
        if search.monitor.node_limit == math.inf:
            self._budget = search.monitor.budget
            self._budget.on_check = self._look_up
        self._root = (search, position)
        try:
            with self._until_overtaken(search):
                search.strengthen_root()
        finally:
            self._root = None
            self._root_work += search.work

    def explore(self, search: BranchAndBound, position: Position) -> Restart | None:
        with self._until_overtaken(search):
            if self._race and (restart := self._explore_in_race(search, position, self._race)):
                return restart
        self._end_race()
        search.monitor.incumbent.collect()
        coordinator = Coordinator(search, position, self._pool, self._log)
        try:
            return coordinator.run()
        finally:
            if coordinator.has_briefed:
                self._root_work = self._tree_work = 0.0

    def close(self) -> None:
        self._end_race()
        self._pool.close()

    def _explore_in_race(
        self, search: BranchAndBound, position: Position, race: Race
    ) -> Restart | None:
        while search.tree.conclusion is None:
            self._look_up()
            search.monitor.incumbent.collect()
            if race.winner is not None:
                position.record.believed_optimal = True
                break
            if pacing.ends_race(self._root_work, self._tree_work, len(search.tree), race.racers):
                break
            started = search.work
            restart = search.explore(pacing.turn())
            self._tree_work += search.work - started
            if restart is not None:
                return restart
        return None

    def _look_up(self) -> None:
        """Called wherever the coordinator looks at its budget, so even inside an LP."""
        if self._race is None and self._root is not None:
            search, position = self._root
            nonzeros = len(search.engine.relaxation.lp.value)
            if pacing.starts_race(self._root_work + search.work, nonzeros):
                self._race = Race(search.cutoff.stage, search.monitor, position, self._pool)
        if (race := self._race) is None:
            return
        if not self._pool.inbox.empty():
            race.tend()
        if race.winner is not None and self._may_unwind and not self._log.active:
            raise _Overtaken

    @contextmanager
    def _until_overtaken(self, search: BranchAndBound) -> Iterator[None]:
        self._may_unwind = True
        try:
            yield
        except _Overtaken:
            assert self._race is not None and self._race.winner is not None
            monitor, winner = search.monitor, self._race.winner
            self._end_race()
            monitor.incumbent.collect()
            check_cutoff(winner.cutoff, monitor.incumbent)
            monitor.nodes += winner.nodes
            monitor.closed["racer"] += 1
            search.tree.close_all(NO_FACT)
        finally:
            self._may_unwind = False

    def _end_race(self) -> None:
        """A racer stops for want of laps, and is dropped at its worker's next briefing."""
        self._race = None
        if self._budget is not None:
            self._budget.on_check = None
