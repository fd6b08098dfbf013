"""Which open nodes change hands: as few as keep every searcher busy, and near the tree's bound."""

from __future__ import annotations

import math
from typing import NamedTuple

from safemip.search.parallel import pacing

# A searcher needs nodes for the task in hand, for the next, and for the time that asking takes.
_TASKS_IN_RESERVE = 3
_LARGEST_RESERVE = 2000
# A searcher lags if its bound is past another's by this share of its way from the root's bound.
_LAG = 0.05
_WORK_PER_EVENING_NODE = 4e6


class Appetite:
    """How fast a searcher has lately run down its open nodes."""

    def __init__(self) -> None:
        self._used = self._work = 0.0

    def note(self, used: int, work: float) -> None:
        memory = pacing.SHORTEST_TASK / (pacing.SHORTEST_TASK + work)
        self._used = memory * self._used + used
        self._work = memory * self._work + work

    def reserve(self, task_work: float) -> float:
        needed = _TASKS_IN_RESERVE * task_work * max(self._used, 0) / (self._work + 1)
        return min(pacing.PLENTY + needed, _LARGEST_RESERVE)


class Holding(NamedTuple):
    """The open nodes of one process that the cutoff does not close."""

    nodes: int
    bound: float
    appetite: Appetite


class Balance:
    """For one round of tasks. `searchers` has the coordinator's own `stock` too, if it searches."""

    def __init__(
        self, stock: Holding, searchers: list[Holding], total: int, work: float, root_bound: float
    ) -> None:
        self._stock = stock
        self._work = work
        self._root_bound = root_bound
        self._mean = total / len(searchers)
        self._evening = max(1, min(int(work / _WORK_PER_EVENING_NODE), int(self._mean / 4)))
        self._highest = max((one.bound for one in searchers if one.nodes), default=-math.inf)
        self.shortfall = -stock.nodes + sum(
            self._target(one) if one is stock else max(0, self._target(one) - one.nodes)
            for one in searchers
        )
        """How many more nodes the coordinator needs, for itself and to lend."""

    def to_lend(self, worker: Holding) -> tuple[int, float]:
        """How many nodes the worker should get, and the highest bound that they may have."""
        if (hunger := self._target(worker) - worker.nodes) > 0:
            return hunger, math.inf
        return self._evening * self._lags(worker.bound, self._stock.bound), worker.bound

    def to_ask(self, worker: Holding) -> int:
        """How many nodes it should give back. They count as on their way from now on."""
        wanted = min(self.shortfall, math.ceil(worker.nodes - self._mean))
        if self._lags(min(self._highest, self._stock.bound), worker.bound):
            wanted = max(wanted, self._evening)
        self.shortfall -= max(wanted, 0)
        return max(wanted, 0)

    def _target(self, searcher: Holding) -> int:
        return math.ceil(min(searcher.appetite.reserve(self._work), self._mean))

    def _lags(self, bound: float, lower: float) -> bool:
        return bound - lower > _LAG * (bound - self._root_bound) >= 0
