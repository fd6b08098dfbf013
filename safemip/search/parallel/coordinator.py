"""Owns the tree of a stage, lends its subtrees to workers and takes their reports in.

Nothing that a worker did counts before its report is here whole, its incumbent has passed the
exact check, and its cutoff is no lower than the coordinator's own incumbent.
"""

from __future__ import annotations

import math
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from queue import Empty
from time import monotonic, thread_time
from typing import TYPE_CHECKING, cast

from flint import fmpq

import safemip
from safemip.model.errors import ProofError
from safemip.model.outcome import Status
from safemip.proof.log import ProofLog
from safemip.runtime.budget import LimitReached
from safemip.runtime.collector import collector_paused
from safemip.search.driver.branch_and_bound import BranchAndBound, Restart
from safemip.search.driver.position import Position
from safemip.search.packing.exact import Numbers, Speller, pack_problem
from safemip.search.packing.roots import pack_root
from safemip.search.packing.stage_data import pack_stage, unpack_splits
from safemip.search.parallel import pacing
from safemip.search.parallel.balance import Appetite, Balance, Holding, Order
from safemip.search.parallel.history import HistoryExchange
from safemip.search.parallel.lending import LendingTree
from safemip.search.parallel.member import Member, Unanswered
from safemip.search.parallel.messages import (
    Briefing,
    Halt,
    Reply,
    Report,
    RootWork,
    Task,
    pickled,
    unpickled,
)
from safemip.search.parallel.pool import Link, Lost, Pool
from safemip.search.state.incumbent import Incumbent
from safemip.search.tree.search_tree import MEMORY_FOR_NODES

if TYPE_CHECKING:
    from safemip.bounds.float_lp import Doubles
    from safemip.proof.recorder import Recorder
    from safemip.search.tree.node import Node

_SECONDS_BETWEEN_POLLS = 0.1
# While nobody is kept waiting for nodes, only a very long silence is a cause to take them back.
_WEIGHT_OF_BUSY_SILENCE = 0.02


def check_cutoff(cutoff: str | None, incumbent: Incumbent) -> None:
    """A worker's pruning counts only if a checked point is as good as the value that it used."""
    if cutoff is not None and (incumbent.value is None or fmpq(cutoff) < incumbent.value):
        raise ProofError("a worker pruned with an incumbent that fails the exact check")


class Coordinator:
    def __init__(
        self, search: BranchAndBound, position: Position, pool: Pool, log: ProofLog
    ) -> None:
        self._search = search
        self._tree = cast(LendingTree, search.tree)
        self._monitor = search.monitor
        self._position = position
        self._pool = pool
        self._log = log
        self._pacing = pacing.Pacing()
        self._appetite = Appetite()
        self._members: dict[Link, Member] = {}
        self._root_work: tuple[bytes, Doubles] | None = None
        self._latest_task_work = 0.0
        self._waited = 0.0
        """Seconds without a report."""

    @property
    def has_briefed(self) -> bool:
        return self._root_work is not None

    def run(self) -> Restart | None:
        search, tree = self._search, self._tree
        while tree.conclusion is None:
            # A review takes a turn, so it needs a node at hand.
            is_due = search.is_due_for_review()
            if not (is_due and tree.at_hand) and (
                self.has_briefed or self._pacing.wants_workers(search.work, len(tree))
            ):
                self._brief_newcomers()
                if any(one.ready and len(one.tasks) < 2 for one in self._members.values()):
                    with self._coordinating():
                        self._hand_out(is_due or search.engine.root_is_stale)
            searches = self._pool.coordinator_searches or not tree.loans
            # A better incumbent may call for a restart, which it takes a turn to see.
            if (
                tree.at_hand
                and (searches or search.engine.root_is_stale or is_due)
                and self._has_nodes_left()
            ):
                restart = self._take_turn(pacing.turn() if searches else 1)
                if restart is not None:
                    return restart
                self._take_in(0)
            else:
                self._wait()
        return None

    @contextmanager
    def _coordinating(self) -> Iterator[None]:
        started = thread_time()
        with collector_paused():  # Packed nodes come by the thousand, and go again at once.
            yield
        self._monitor.seconds["coordination"] += thread_time() - started

    def _wait(self) -> None:
        tree = self._tree
        if self._monitor.nodes >= self._monitor.node_limit:
            raise LimitReached(Status.NODE_LIMIT)
        self._monitor.poll()
        started = monotonic()
        self._take_in(_SECONDS_BETWEEN_POLLS)
        waited = monotonic() - started
        self._waited += waited * (1 if self._is_short_of_nodes() else _WEIGHT_OF_BUSY_SILENCE)
        if self._pool.coordinator_searches:
            self._monitor.seconds["idle"] += waited
        if self._pacing.runs_out_of_patience(self._waited, self._latest_task_work, len(tree)):
            self._waited = 0.0
            for loan in list(tree.loans):
                with self._coordinating():
                    tree.recall(loan)
                self._monitor.counts["tasks_recalled"] += 1

    def _is_short_of_nodes(self) -> bool:
        is_idle = any(member.ready and not member.tasks for member in self._members.values())
        return (is_idle or self._pool.coordinator_searches) and not self._stock().nodes

    def _has_nodes_left(self) -> bool:
        """False while workers hold all that remains of the node limit."""
        return self._monitor.nodes_left > 0 or not self._monitor.reserved_nodes

    def _take_turn(self, work: float) -> Restart | None:
        # A run of the oracle would leave the workers without tasks for seconds, so they make them.
        self._search.heuristics.brief_only = bool(self._members)
        search, before, started = self._search, self._stock().nodes, self._search.work
        try:
            restart = search.explore(work)
        except LimitReached as limit:
            if limit.status != Status.NODE_LIMIT or not self._monitor.reserved_nodes:
                raise
            self._tree.put_back()
            return None
        self._appetite.note(before - self._stock().nodes, search.work - started)
        return restart

    # Out

    def _brief_newcomers(self) -> None:
        for link in self._pool.links():
            if link not in self._members:
                self._root_work = self._root_work or self._pack_root_work()
                root_work, history = self._root_work
                self._position.segments += 1
                segment = self._position.segments
                link.send(pickle.dumps(Briefing(safemip.__version__, segment, root_work)))
                table = self._search.engine.pseudocosts.table
                self._members[link] = Member(segment, HistoryExchange(table, history))

    def _pack_root_work(self) -> tuple[bytes, Doubles]:
        engine = self._search.engine
        work = RootWork(
            pack_problem(self._monitor.incumbent.problem),
            pack_stage(engine.cutoff.stage),
            pack_root(engine),
            engine.pseudocosts.table.copy(),
            self._position.record,
            self._log.active,
            self._log.certifies_symmetry,
        )
        return pickle.dumps(work), work.history

    def _stock(self) -> Holding:
        nodes = self._tree.promising(self._search.cutoff.limit_above)
        return Holding(nodes, self._tree.bound_at_hand() if nodes else math.inf, self._appetite)

    def _holding(self, member: Member) -> Holding:
        if (loan := self._tree.loans.get(member.loan)) is None:
            return Holding(0, math.inf, member.appetite)
        return Holding(loan.promising, loan.bound, member.appetite)

    def _hand_out(self, needs_turn: bool) -> None:
        """Idle workers come first. Then each that holds nodes gets a task to follow."""
        tree, members, searches = self._tree, self._members, self._pool.coordinator_searches
        stock, workers = self._stock(), list(map(self._holding, members.values()))
        searchers, total = workers + [stock] * searches, stock.nodes + sum(w.nodes for w in workers)
        work = self._pacing.task_work(self._search.work, total, len(searchers))
        span = (tree.root.bound, self._search.cutoff.limit_above)
        balance = Balance(stock, searchers, total, work, span)
        balance.shortfall -= sum(task.wanted for m in members.values() for task in m.tasks)
        tree.memory = MEMORY_FOR_NODES // len(searchers)
        for waiting in range(2):
            for link, member in members.items():
                if member.ready and len(member.tasks) == waiting and self._monitor.nodes_left >= 1:
                    nodes, wanted = self._trade(member, balance, needs_turn)
                    if nodes or member.loan in tree.loans:
                        link.send(self._assign(member, nodes, wanted, work, len(searchers)))

    def _trade(
        self, member: Member, balance: Balance, needs_turn: bool
    ) -> tuple[list[Node], Order]:
        """The nodes that go to a worker with its next task, and those that are to come back."""
        tree, cutoff, holding = self._tree, self._search.cutoff.limit_above, self._holding(member)
        if needs_turn and not tree.at_hand:
            return [], Order(pacing.PLENTY)
        order = balance.to_lend(holding, lambda bound: tree.promising(min(bound, cutoff)))
        spare = tree.at_hand - (self._pool.coordinator_searches or needs_turn)
        nodes = tree.part_with(min(order.nodes, spare), min(order.highest, cutoff))
        return nodes, Order(0) if nodes else balance.to_ask(holding)

    def _assign(
        self, member: Member, nodes: list[Node], wanted: Order, work: float, searchers: int
    ) -> bytes:
        tree, monitor, incumbent = self._tree, self._monitor, self._monitor.incumbent
        loan = tree.loans.get(member.loan) or tree.open_loan()
        lent, node_limit, point = loan.extend(nodes), None, None
        if monitor.nodes_left < math.inf:
            node_limit = -(-int(monitor.nodes_left) // (2 * searchers))
            monitor.reserved_nodes += node_limit
        if incumbent.point is not None and incumbent.value != member.known_value:
            point, member.known_value = Speller().many(incumbent.point), incumbent.value
        task = Task(
            loan.number, lent, wanted, tree.memory, work, node_limit, tree.bound(),
            tree.closed_share, point, member.history.news(), self._position.record.believed_optimal,
        )  # fmt: skip
        member.loan, self._latest_task_work = loan.number, work
        member.tasks.append(Unanswered(loan.number, wanted.nodes, node_limit or 0))
        monitor.counts["nodes_lent"] += len(nodes)
        return pickled(task)

    # In

    def _take_in(self, patience: float) -> None:
        """Deal with every reply that is here, after waiting so many seconds for the first."""
        while self._tree.conclusion is None:
            try:
                link, message = self._pool.inbox.get(timeout=patience)
            except Empty:
                return
            patience = 0
            with self._coordinating():
                if isinstance(message, Lost):
                    self._dismiss(link, message)
                else:
                    self._receive(link, unpickled(message))

    def _dismiss(self, link: Link, lost: Lost) -> None:
        self._pool.drop(link, lost)
        self._monitor.counts["workers_lost"] += 1
        if (member := self._members.pop(link, None)) is not None:
            self._tree.recall(member.loan)
            self._monitor.reserved_nodes -= sum(task.reserved_nodes for task in member.tasks)

    def _receive(self, link: Link, reply: Reply) -> None:
        if reply.point is not None:
            self._monitor.incumbent.offer(Numbers().many(reply.point), "worker")
            self._search.engine.follow_incumbent()
        member = self._members.get(link)
        if member is None or member.segment != reply.segment:
            return  # It is about a race or a stage that has ended.
        if isinstance(reply, Halt):
            raise reply.cause
        member.ready = True
        if isinstance(reply, Report):
            self._pool.credit(link)
            self._accept(member, reply)

    def _accept(self, member: Member, report: Report) -> None:
        monitor, tree, progress = self._monitor, self._tree, report.progress
        check_cutoff(report.cutoff, monitor.incumbent)
        task, held = member.tasks.popleft(), self._holding(member).nodes
        if report.proof:
            cast("Recorder", self._log).absorb(report.proof)
        self._position.splits.extend(unpack_splits(report.splits))
        if report.conclusion is not None:
            tree.close_all(report.conclusion)
        tree.settle(task.loan, progress, report.closed_share)

        used = held - self._holding(member).nodes - len(progress.returned)
        member.appetite.note(min(used, report.nodes), report.work)
        monitor.counts["nodes_returned"] += len(progress.returned)
        member.history.hear(report.history)
        self._position.record.believed_optimal |= report.believed_optimal
        self._pacing.learn(report.work, report.nodes)
        self._waited = 0.0
        monitor.reserved_nodes -= task.reserved_nodes
        monitor.nodes += report.nodes
        self._search.lent_work += report.work
        monitor.closed.update(report.statistics["closed"])
        monitor.counts.update(report.statistics["counts"], tasks=1, worker_nodes=report.nodes)
        monitor.seconds.update(report.statistics["seconds"])
        monitor.tallies.update(report.statistics["tallies"])
