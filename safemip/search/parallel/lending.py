"""The coordinator's tree, whose open nodes may be out on loan.

A lent node stays open, and counts in the bound and in a checkpoint, until a whole report on it has
come back. So a lost worker loses nothing but its own effort.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from safemip.model.errors import ProofError
from safemip.proof.facts import Fact
from safemip.proof.log import ProofLog
from safemip.search.packing.trees import Row, pack_open, unpack_paths
from safemip.search.parallel.messages import Report
from safemip.search.tree.node import Node
from safemip.search.tree.search_tree import MEMORY_FOR_NODES, Tree


@dataclass(eq=False)
class Loan:
    nodes: list[Node]
    bound: float

    def subtrees(self) -> list[tuple[Row, int, bytes]]:
        """The nodes in a form that needs no other part of the tree."""
        return [(pack_open(node), node.depth, _inherited_decisions(node)) for node in self.nodes]


class LendingTree(Tree):
    def __init__(self, log: ProofLog, closed: Counter[str]) -> None:
        super().__init__(log, closed)
        self.loans: list[Loan] = []

    def __len__(self) -> int:
        return self.at_hand + sum(len(loan.nodes) for loan in self.loans)

    def __iter__(self) -> Iterator[Node]:
        yield from super().__iter__()
        for loan in self.loans:
            yield from loan.nodes

    @property
    def at_hand(self) -> int:
        """How many open nodes are not lent."""
        return super().__len__()

    def bound(self) -> float:
        return min([super().bound(), *(loan.bound for loan in self.loans)])

    def close_all(self, fact: Fact) -> None:
        self.loans.clear()
        super().close_all(fact)

    def put_back(self) -> None:
        """Queue the node that was taken but not started."""
        if self.current is not None:
            self.push(self.current)
            self.current = None

    def lend(self, count: int, cutoff: float) -> Loan | None:
        """Up to `count` nodes with a bound of at most `cutoff`.

        Every other one of the best is taken, so that the next borrower gets nodes as good. When
        memory is short the worst are taken, as their subtrees close soonest.
        """
        queue, plunge = self._queue, self._plunge
        if not queue:
            while plunge and plunge[0] is not self.root and len(queue) < count:
                self.push(plunge.pop(0))
        crowded = len(queue) * self._node_bytes > MEMORY_FOR_NODES
        nodes: list[Node] = []
        while len(nodes) < min(count, len(queue)):
            place = -1 if crowded else len(nodes)
            node = queue[place][-1]
            if node is self.root or (node.bound > cutoff and not crowded):
                break
            del queue[place]
            nodes.append(node)
        if not nodes:
            return None
        self.loans.append(Loan(nodes, min(node.bound for node in nodes)))
        return self.loans[-1]

    def recall(self, loan: Loan) -> None:
        """Take back a loan, whose report will not count."""
        if loan in self.loans:
            self.loans.remove(loan)
            for node in loan.nodes:
                self.push(node)

    def settle(self, loan: Loan, report: Report) -> None:
        """Replace the lent nodes by what a worker made of them, unless they were recalled."""
        if report.conclusion is not None:
            self.close_all(report.conclusion)
            return
        if loan not in self.loans:
            return
        unfinished = [-1 - row[0] for row in report.paths if row[0] < 0]
        if sorted([*report.closed, *unfinished]) != list(range(len(loan.nodes))):
            raise ProofError("a worker's report does not cover its task")
        self.loans.remove(loan)
        self.closed_share += report.closed_share
        for node in unpack_paths(report.paths, loan.nodes):
            self.push(node)
        for k, (fact, assumption) in report.closed.items():
            loan.nodes[k].assumption = assumption
            self._pass_up(loan.nodes[k], fact)


def _inherited_decisions(node: Node) -> bytes:
    decisions = []
    ancestor = node.parent
    while ancestor is not None:
        decisions.append(ancestor.decisions)
        ancestor = ancestor.parent
    return b"".join(reversed(decisions))
