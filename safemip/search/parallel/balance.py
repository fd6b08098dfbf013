"""Which open nodes change hands: as few as keep every searcher busy, and near the tree's bound."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from safemip.search.parallel import pacing

# A searcher needs nodes for the task in hand, for the next, and for the time that asking takes.
_TASKS_IN_RESERVE = 3
_LARGEST_RESERVE = 2000
# A searcher lags if its bound is past another's by this share of the way from the root's bound, or
# of the way that is left to the cutoff, down to a fifth of the former.
_LAG = 0.015
# To even out bounds, a task moves a node for so much of its work, times the lag in units of `_LAG`.
# Subtrees that are shared out early save moving their many nodes later.
_WORK_PER_MOVED_NODE = 2e6
_LARGEST_LAG = 30

Span = tuple[float, float]
"""The root's bound and the cutoff."""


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


class Order(NamedTuple):
    """So many of the best open nodes, as far as their bounds are at most `highest`."""

    nodes: int
    highest: float = math.inf


class Balance:
    """For one round of tasks. `searchers` has the coordinator's own `stock` too, if it searches."""

    def __init__(
        self, stock: Holding, searchers: list[Holding], total: int, work: float, span: Span
    ) -> None:
        self._stock = stock
        self._work = work
        self._root_bound, self._cutoff = span
        self._mean = total / len(searchers)
        self._moved = work / _WORK_PER_MOVED_NODE
        self._highest = max((one.bound for one in searchers if one.nodes), default=-math.inf)
        self._sharers = sum(
            one is stock or self._lag(one.bound, stock.bound) > 0 for one in searchers
        )
        self.shortfall = -stock.nodes + sum(
            self._target(one) if one is stock else max(0, self._target(one) - one.nodes)
            for one in searchers
        )
        """How many more nodes the coordinator needs, for itself and to lend."""

    def to_lend(self, worker: Holding, stock_up_to: Callable[[float], int]) -> Order:
        """A worker that lags gets its share of the nodes that are better than all of its own."""
        share = math.ceil(self._moved * self._lag(worker.bound, self._stock.bound))
        share = min(share, -(-stock_up_to(worker.bound) // max(self._sharers, 1)))
        hunger = self._target(worker) - worker.nodes
        return Order(hunger) if hunger > share else Order(share, worker.bound)

    def to_ask(self, worker: Holding) -> Order:
        """What it should give back, which counts as on its way from now on."""
        order = Order(max(0, min(self.shortfall, math.ceil(worker.nodes - self._mean))))
        level = min(self._highest, self._stock.bound)
        if not order.nodes:
            order = Order(math.ceil(self._moved * self._lag(level, worker.bound)), level)
        self.shortfall -= order.nodes
        return order

    def _target(self, searcher: Holding) -> int:
        return math.ceil(min(searcher.appetite.reserve(self._work), self._mean))

    def _lag(self, bound: float, lower: float) -> float:
        """How far `bound` is past `lower`, in units of `_LAG`. Zero if that is less than one."""
        gap, way = bound - lower, bound - self._root_bound
        unit = _LAG * min(way, max(self._cutoff - lower, way / 5))
        if not gap > 0 or gap < unit:
            return 0
        return gap / unit if gap < _LARGEST_LAG * unit else _LARGEST_LAG
