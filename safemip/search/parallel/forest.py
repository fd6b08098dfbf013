"""The subtrees that a worker keeps from task to task, and the account that it gives of them.

Each has a *top*, a node that the coordinator's tree has too. Every open node of the forest lies
under exactly one top, and a proof that closes a top stops there. Both sides call a node by its
number: negative if the coordinator lent it, and positive if it was made here.
"""

from __future__ import annotations

import math
import pickle
from collections import Counter
from itertools import count

from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog
from safemip.search.packing.trees import Row, fill, pack_open, pack_split
from safemip.search.parallel.balance import Order
from safemip.search.parallel.messages import Lent, Progress
from safemip.search.tree.node import Node, join_sides
from safemip.search.tree.search_tree import Tree

# The journal starts again once it has this many rows for each node that is not yet closed.
_MOST_ROWS_PER_NODE = 4
_OPEN, _SPLIT, _CLOSED = range(3)
_NO_PARENT = 0


class Forest(Tree):
    def __init__(self, log: ProofLog, closed: Counter[str]) -> None:
        super().__init__(log, closed)
        self._plunge.clear()
        self.lowest_bound = -math.inf
        self._tops: set[Node] = set()
        self._numbers: dict[Node, int] = {}
        """Of the nodes that were open or split at the last account. Parents come first."""
        self._unused_numbers = count(1)
        self._changed: dict[Node, int] = {}
        self._closed_tops: dict[int, tuple[Fact, Fact]] = {}
        self._journal_rows = 0

    def bound(self) -> float:
        """That of the whole tree, since heuristics aim at it."""
        return self.lowest_bound

    def add(self, lent: Lent) -> None:
        """Of the ancestors of a lent node, only the splits and the decisions matter here."""
        ancestors = [self.root]
        for place, column, up, value, decisions in lent.ancestors:
            ancestors.append(Node(ancestors[place], column, up, value))
            ancestors[-1].decisions = decisions
        for number, row in lent.tops.items():
            top = Node(ancestors[row[0]], row[1], row[2], row[3])
            fill(top, row)
            self._tops.add(top)
            self._numbers[top] = number
            self.push(top)

    def split(self, first: Node, second: Node) -> None:
        assert first.parent is not None
        changed = self._changed
        changed[first.parent] = _SPLIT
        changed[first] = changed[second] = _OPEN
        super().split(first, second)

    def _pass_up(self, node: Node, fact: Fact) -> None:
        while node not in self._tops:
            self._changed[node] = _CLOSED
            parent, assumption = node.parent, node.state_assumption(self.log)
            assert parent is not None
            if parent.closed_child is None:
                parent.closed_child = (fact, assumption)
                self._changed[parent] = _SPLIT
                return
            fact = join_sides(parent, fact, assumption, self.log, *self._shortcut)
            node = parent
        self._changed[node] = _CLOSED
        self._tops.remove(node)
        self._closed_tops[self._numbers[node]] = (fact, node.state_assumption(self.log))

    def account(self, wanted: Order, cutoff: float) -> Progress:
        """What has changed since the last call. It gives back the nodes that are `wanted`."""
        self.put_back()
        rows, renews = self._new_rows(), False
        self._journal_rows += len(rows)
        if self._journal_rows > _MOST_ROWS_PER_NODE * len(self._numbers):
            rows, renews = self._all_rows(), True
            self._journal_rows = len(rows)
        highest = min(wanted.highest, cutoff)
        given = self.part_with(min(wanted.nodes, (self.promising(highest) + 1) // 2), highest)
        returned = [self._numbers[node] for node in given]
        paths = self._cut_out(given) if given else {}
        closed, self._closed_tops = self._closed_tops, {}
        return Progress(
            pickle.dumps(rows, pickle.HIGHEST_PROTOCOL), renews, closed, paths, returned,
            len(self._tops), len(self), self.promising(cutoff), super().bound(),
        )  # fmt: skip

    def _new_rows(self) -> dict[int, Row | None]:
        numbers = self._numbers
        rows: dict[int, Row | None] = {}
        for node, state in self._changed.items():
            if state != _CLOSED:
                if node not in numbers:
                    numbers[node] = next(self._unused_numbers)
                rows[numbers[node]] = self._row(node, state == _OPEN)
            elif node in numbers:
                rows[numbers.pop(node)] = None
        self._changed.clear()
        return rows

    def _all_rows(self) -> dict[int, Row | None]:
        leaves = set(self)
        return {number: self._row(node, node in leaves) for node, number in self._numbers.items()}

    def _row(self, node: Node, is_leaf: bool) -> Row:
        place = self._numbers.get(node.parent, _NO_PARENT)  # type: ignore[arg-type]
        return pack_open(node, place) if is_leaf else pack_split(node, place)

    def _cut_out(self, given: list[Node]) -> dict[int, Row | None]:
        """Give up the paths to these nodes. What branches off them stays, under new tops."""
        splits: set[Node] = set()
        for node in given:
            while node not in self._tops and node.parent not in splits:
                assert node.parent is not None
                splits.add(node := node.parent)
        gone = splits.union(given)
        touched = [node for node in self._numbers if node in gone or node.parent in splits]
        rows: dict[int, Row | None] = {
            self._numbers[node]: self._row(node, node not in splits) for node in touched
        }
        self._tops.update(touched)
        self._tops -= gone
        for node in gone:
            del self._numbers[node]
        return rows
