"""The coordinator's tree, whose subtrees may be out on loan.

A worker keeps what it borrows, and reports on it in a journal, which is filed unread. The open
nodes can be grown from that at any time, as they were at the last report. So a checkpoint or a
limit waits for no worker, and a lost one loses nothing but its effort since then.
"""

from __future__ import annotations

import math
import pickle
from collections import Counter, deque
from collections.abc import Iterator, Mapping
from itertools import count

from safemip.model.errors import ProofError
from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog
from safemip.search.packing.trees import Row, grow, pack_apart
from safemip.search.parallel.messages import Lent, Progress
from safemip.search.tree.node import Node
from safemip.search.tree.search_tree import Tree

_NOT_COVERED = "a worker's report does not cover its task"
_NOTHING = Progress(b"", False, {}, {}, [], 0, 0, 0, math.inf)


class Loan:
    """All that one worker holds: the subtrees under `tops`."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.tops: dict[int, Node] = {}
        self.bound = math.inf
        self.open_nodes = self.promising = 0
        self._journal: list[bytes | memoryview] = []
        self._latest = _NOTHING
        self._under_way: deque[tuple[int, float]] = deque()
        """For each task without a report, how many nodes it lent, and their least bound."""
        self._unused_numbers = count(-1, -1)

    def extend(self, nodes: list[Node]) -> Lent:
        """Call once for each task, with the nodes that it lends."""
        tops = {next(self._unused_numbers): node for node in nodes}
        self.tops.update(tops)
        self._under_way.append((len(nodes), min((n.bound for n in nodes), default=math.inf)))
        self._sum_up()
        return Lent(*pack_apart(tops))

    def advance(self, progress: Progress) -> tuple[list[tuple[Node, Fact]], list[Node]]:
        """Take in the next report. Returns the tops that it closes, and the nodes it gives back."""
        self._under_way.popleft()
        if progress.renews_journal:
            self._journal.clear()
        self._journal.append(progress.journal)
        closed = []
        for number, (fact, assumption) in progress.closed.items():
            top = self._remove(number)
            top.assumption = assumption
            closed.append((top, fact))
        _grow(self.tops, progress.paths)
        returned = list(map(self._remove, progress.returned))
        kept = len(self.tops) - sum(lent for lent, _ in self._under_way)
        if kept != progress.tops or (kept and progress.bound == math.inf):
            raise ProofError(_NOT_COVERED)
        self._latest = progress
        self._sum_up()
        return closed, returned

    def nodes(self) -> Iterator[Node]:
        """The open nodes, grown anew from the journal. The tree above the tops is not changed."""
        rows: dict[int, Row | None] = {}
        for entry in self._journal:
            rows.update(pickle.loads(entry))
        leaves = self.tops.copy()
        _grow(leaves, rows)
        if len(leaves) != self.open_nodes:
            raise ProofError(_NOT_COVERED)
        return iter(leaves.values())

    def _remove(self, number: int) -> Node:
        if number not in self.tops:
            raise ProofError(_NOT_COVERED)
        return self.tops.pop(number)

    def _sum_up(self) -> None:
        latest, lent = self._latest, sum(lent for lent, _ in self._under_way)
        self.open_nodes, self.promising = latest.open_nodes + lent, latest.promising + lent
        self.bound = min([latest.bound, *(bound for _, bound in self._under_way)])


class LendingTree(Tree):
    def __init__(self, log: ProofLog, closed: Counter[str]) -> None:
        super().__init__(log, closed)
        self.loans: dict[int, Loan] = {}
        """Those that have open nodes, by number."""
        self._unused_numbers = count()

    def __len__(self) -> int:
        return self.at_hand + sum(loan.open_nodes for loan in self.loans.values())

    def __iter__(self) -> Iterator[Node]:
        yield from super().__iter__()
        for loan in self.loans.values():
            yield from loan.nodes()

    @property
    def at_hand(self) -> int:
        """How many open nodes are not lent."""
        return super().__len__()

    def bound_at_hand(self) -> float:
        return super().bound()

    def bound(self) -> float:
        return min([super().bound(), *(loan.bound for loan in self.loans.values())])

    def close_all(self, fact: Fact) -> None:
        self.loans.clear()
        super().close_all(fact)

    def open_loan(self) -> Loan:
        loan = Loan(next(self._unused_numbers))
        self.loans[loan.number] = loan
        return loan

    def recall(self, number: int) -> None:
        """Take back a loan as it was at its last report. Later ones will not count."""
        if number in self.loans:
            for node in self.loans.pop(number).nodes():
                self.push(node)

    def settle(self, number: int, progress: Progress, closed_share: float) -> None:
        """Take in the next report on a loan, unless that was recalled."""
        if (loan := self.loans.get(number)) is None:
            return
        closed, returned = loan.advance(progress)
        if not loan.tops:
            del self.loans[number]
        self.closed_share += closed_share
        for node in returned:
            self.push(node)
        for node, fact in closed:
            self._pass_up(node, fact)


def _grow(tops: dict[int, Node], rows: Mapping[int, Row | None]) -> None:
    if not grow(tops, rows):
        raise ProofError(_NOT_COVERED)
