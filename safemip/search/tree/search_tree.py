"""The open nodes, the order in which they are taken, and the joining of their proofs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

from sortedcontainers import SortedList

from safemip.model.numbers import ONE, from_double
from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog
from safemip.search.tree.node import Node, pass_up

# A plunge goes on while its bound is within this share of the gap from the best open bound.
_PLUNGE_SHARE = 0.6
# Past this many bytes in open nodes, the search goes depth first, which opens no more of them.
MEMORY_FOR_NODES = 400_000_000
_BYTES_PER_NODE = 900
# Without an end, a plunge might follow an unbounded column for ever.
_LONGEST_PLUNGE = 1000
_CHOICES = 8  # nodes that are looked at for each that is given away


class Tree:
    """Every point of the root lies in an open node, or in one that a fact has closed."""

    def __init__(self, log: ProofLog, closed: Counter[str], root: Node | None = None) -> None:
        self.log = log
        self.closed = closed
        self.root = root or Node()
        self.conclusion: Fact | None = None
        """What closed the root: an absurd fact, or a lower bound on `cost'x`."""
        self.closed_share = 0.0
        self.current: Node | None = None
        self.memory = MEMORY_FOR_NODES
        self._plunge: list[Node] = [self.root]
        self._queue = SortedList()
        self._shortcut: tuple[float, Callable[[Fact], Fact] | None] = (math.inf, None)
        self._queued = self._plunged = 0
        self._lowest = -math.inf
        """The best bound in the queue when the plunge began."""
        self._node_bytes = _BYTES_PER_NODE

    def __len__(self) -> int:
        return len(self._queue) + len(self._plunge) + (self.current is not None)

    def __iter__(self) -> Iterator[Node]:
        """The open nodes."""
        if self.current is not None:
            yield self.current
        yield from self._plunge
        yield from (entry[-1] for entry in self._queue)

    def bound(self) -> float:
        """The least bound of any open node."""
        bounds = [node.bound for node in self._plunge]
        if self.current is not None:
            bounds.append(self.current.bound)
        if self._queue:
            bounds.append(self._queue[0][0])
        return min(bounds, default=math.inf)

    def take(self, cutoff: float) -> Node | None:
        """The next node, which stays open until it is split or closed."""
        plunge = self._plunge
        if plunge and self._queue and not self._is_worth_plunging(plunge[-1], cutoff):
            self._end_plunge()
        if plunge:
            self.current = plunge.pop()
        elif self._queue:
            self._lowest, _, _, self.current = self._queue.pop(0)
            self._plunged = 0
        return self.current

    def split(self, first: Node, second: Node) -> None:
        """Replace the current node by its children."""
        parent = first.parent
        assert parent is not None
        size = _BYTES_PER_NODE + len(first.basis or b"") + len(parent.decisions)
        self._node_bytes += (size - self._node_bytes) // 16
        self._plunge += (second, first)
        self.current = None
        if not self._queue and parent.depth == 0:
            self._lowest = parent.bound
            self.push(self._plunge.pop(0))

    def split_exactly(self, children: Iterable[Node], bound: Any) -> None:
        """Replace the current node, in a tree that is taken in the order of exact bounds alone."""
        self.current = None
        for child in children:
            child.estimate = bound
            self.push(child)

    def push(self, node: Node) -> None:
        """Put an open node in the best-bound queue."""
        self._queued += 1
        self._queue.add((node.bound, node.estimate, -self._queued, node))

    def put_back(self) -> None:
        """Queue the node that was taken but not started."""
        if self.current is not None:
            self.push(self.current)
            self.current = None

    def promising(self, cutoff: float) -> int:
        """About how many open nodes have a bound of at most `cutoff`."""
        return int(self._queue.bisect_right((cutoff, math.inf))) + len(self._plunge)

    def part_with(self, count: int, cutoff: float) -> list[Node]:
        """Up to `count` nodes with a bound of at most `cutoff`, which the caller must keep open.

        Of those with the best bounds, the ones with the best estimates have the largest subtrees,
        so the fewest need to move. If there are few to choose from, every other one is taken, so
        that as good ones stay. The root always stays.
        """
        queue, plunge = self._queue, self._plunge
        while (
            plunge and plunge[0] is not self.root and self.promising(cutoff) < count + len(plunge)
        ):
            self.push(plunge.pop(0))
        window = min(_CHOICES * count, queue.bisect_right((cutoff, math.inf)))
        entries = list(queue.islice(0, max(0, window)))
        places = sorted(range(len(entries)), key=[entry[1] for entry in entries].__getitem__)
        places = places[:: 1 if window == _CHOICES * count else 2][:count]
        places = sorted(place for place in places if entries[place][-1] is not self.root)
        for place in reversed(places):
            del queue[place]
        return [entries[place][-1] for place in places]

    def close(self, node: Node, fact: Fact, how: str) -> None:
        """Close a node that has been taken."""
        self.closed[how] += 1
        self.closed_share += 0.5**node.depth
        self.current = None
        self._pass_up(node, fact)

    def refute_above(self, limit: float, refute: Callable[[Fact], Fact]) -> None:
        """From now on the proof of a split node with a bound past `limit` is that bound alone."""
        if self.log.active:
            self._shortcut = (math.nextafter(limit, math.inf), refute)

    def close_all(self, fact: Fact) -> None:
        """Close the root by a fact that holds there, whatever is still open."""
        self._queue.clear()
        self._plunge.clear()
        self.current = None
        self.conclusion = fact

    def claim_bound(self, lowest: float) -> Fact:
        """End the search, with the fact that `cost'x` is at least `lowest` or the incumbent's.

        No open node's bound may be under `lowest`.
        """

        @cache
        def weakened(fact: Fact) -> Fact:
            """Less to prove makes a shorter proof."""
            return self.log.derive_objective(from_double(lowest), [(fact, ONE)])

        self._shortcut = (lowest, weakened)
        for node in list(self):
            self._pass_up(node, weakened(node.bound_fact))
        assert self.conclusion is not None
        return self.conclusion

    def _pass_up(self, node: Node, fact: Fact) -> None:
        if (conclusion := pass_up(node, fact, self.root, self.log, *self._shortcut)) is not None:
            self.conclusion = conclusion

    def _is_worth_plunging(self, node: Node, cutoff: float) -> bool:
        if len(self._queue) * self._node_bytes > self.memory:
            return True
        self._plunged += 1
        if self._plunged > _LONGEST_PLUNGE:
            return False
        lowest = self._lowest
        if cutoff == math.inf or lowest == -math.inf:
            return True
        return node.estimate <= lowest + _PLUNGE_SHARE * (cutoff - lowest)

    def _end_plunge(self) -> None:
        for node in self._plunge:
            self.push(node)
        self._plunge.clear()
