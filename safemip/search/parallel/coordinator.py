"""Owns the tree of a stage, lends its subtrees to workers and takes their reports in.

Nothing that a worker did counts before its report is here whole, its incumbent has passed the
exact check, and its cutoff is no lower than the coordinator's own incumbent.
"""

from __future__ import annotations

import math
import pickle
from collections import Counter, deque
from dataclasses import dataclass, field
from queue import Empty
from time import monotonic, thread_time
from typing import TYPE_CHECKING, cast

from flint import fmpq

import safemip
from safemip.model.errors import ProofError
from safemip.model.outcome import Status
from safemip.proof.log import ProofLog
from safemip.runtime.budget import LimitReached
from safemip.search.driver.branch_and_bound import BranchAndBound, Restart
from safemip.search.driver.position import Position
from safemip.search.packing.exact import Numbers, Speller, pack_problem
from safemip.search.packing.roots import pack_root
from safemip.search.packing.stage_data import pack_stage, unpack_splits
from safemip.search.parallel.history import HistoryExchange
from safemip.search.parallel.lending import LendingTree, Loan
from safemip.search.parallel.messages import Briefing, Halt, Reply, Report, RootWork, Task
from safemip.search.parallel.pacing import Pacing
from safemip.search.parallel.pool import Link, Lost, Pool

if TYPE_CHECKING:
    from safemip.bounds.float_lp import Doubles
    from safemip.proof.recorder import Recorder

_SECONDS_BETWEEN_POLLS = 0.1


class Team:
    """Explores each stage's tree with the workers of `pool`. `log` is on the original problem."""

    def __init__(self, pool: Pool, log: ProofLog) -> None:
        self._pool = pool
        self._log = log

    def plant(self, log: ProofLog, closed: Counter[str]) -> LendingTree:
        return LendingTree(log, closed)

    def explore(self, search: BranchAndBound, position: Position) -> Restart | None:
        return _Coordinator(search, position, self._pool, self._log).run()


@dataclass
class _Member:
    """One worker in one stage."""

    segment: int
    history: HistoryExchange
    ready: bool = False
    known_value: fmpq | None = None
    tasks: deque[tuple[Loan, Task]] = field(default_factory=deque)


class _Coordinator:
    def __init__(
        self, search: BranchAndBound, position: Position, pool: Pool, log: ProofLog
    ) -> None:
        self._search = search
        self._tree = cast(LendingTree, search.tree)
        self._monitor = search.monitor
        self._position = position
        self._pool = pool
        self._log = log
        self._pacing = Pacing()
        self._members: dict[Link, _Member] = {}
        self._root_work: tuple[bytes, Doubles] | None = None
        self._latest_task_work = 0.0
        self._waited = 0.0
        """Seconds without a report, with every open node lent."""

    def run(self) -> Restart | None:
        search, tree = self._search, self._tree
        while tree.conclusion is None:
            # A review takes a turn, so it needs a node at hand.
            is_due = search.is_due_for_review()
            if not is_due and (
                self._root_work or self._pacing.wants_workers(search.work, len(tree))
            ):
                self._brief_newcomers()
                self._hand_out()
            searches = self._pool.coordinator_searches or not tree.loans
            # A better incumbent may call for a restart, which it takes a turn to see.
            if (
                tree.at_hand
                and (searches or search.engine.root_is_stale or is_due)
                and self._has_nodes_left()
            ):
                restart = self._take_turn(self._pacing.turn() if searches else 1)
                if restart is not None:
                    return restart
                self._take_in(0)
            else:
                self._wait()
        return None

    def _wait(self) -> None:
        tree = self._tree
        self._monitor.poll()
        started = monotonic()
        self._take_in(_SECONDS_BETWEEN_POLLS)
        waited = monotonic() - started
        self._waited = 0.0 if tree.at_hand else self._waited + waited
        if self._pool.coordinator_searches:
            self._monitor.seconds["idle"] += waited
        if self._pacing.runs_out_of_patience(self._waited, self._latest_task_work):
            self._waited = 0.0
            for loan in list(tree.loans):
                tree.recall(loan)
                self._monitor.counts["tasks_recalled"] += 1

    def _has_nodes_left(self) -> bool:
        """False while workers hold all that remains of the node limit."""
        return self._monitor.nodes_left > 0 or not self._monitor.reserved_nodes

    def _take_turn(self, work: float) -> Restart | None:
        # A run of the oracle would leave the workers without tasks for seconds, so they make them.
        self._search.heuristics.brief_only = bool(self._members)
        try:
            return self._search.explore(work)
        except LimitReached as limit:
            if limit.status != Status.NODE_LIMIT or not self._monitor.reserved_nodes:
                raise
            self._tree.put_back()
            return None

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
                self._members[link] = _Member(segment, HistoryExchange(table, history))

    def _pack_root_work(self) -> tuple[bytes, Doubles]:
        engine = self._search.engine
        work = RootWork(
            pack_problem(self._monitor.incumbent.problem),
            pack_stage(engine.cutoff.stage),
            pack_root(engine),
            engine.pseudocosts.table.copy(),
            self._position.record,
            self._log.active,
        )
        return pickle.dumps(work), work.history

    def _hand_out(self) -> None:
        """Idle workers come first. Then, if nodes are plenty, each gets a task to follow."""
        searchers = len(self._members) + self._pool.coordinator_searches
        for waiting in range(2):
            for link, member in self._members.items():
                if member.ready and len(member.tasks) == waiting:
                    if waiting and not self._pacing.is_plenty(self._tree.at_hand, searchers):
                        return
                    if not self._assign(link, member, searchers):
                        return

    def _assign(self, link: Link, member: _Member, searchers: int) -> bool:
        started = thread_time()
        tree, monitor, incumbent = self._tree, self._monitor, self._monitor.incumbent
        spare = tree.at_hand - self._pool.coordinator_searches
        if spare < 1 or monitor.nodes_left < 1:
            return False
        work = self._pacing.task_work(self._search.work, spare, searchers)
        loan = tree.lend(self._pacing.batch(spare, searchers), self._search.cutoff.limit_above)
        if loan is None:
            return False
        node_limit = None
        if monitor.nodes_left < math.inf:
            node_limit = -(-int(monitor.nodes_left) // (2 * searchers))
            monitor.reserved_nodes += node_limit
        point = None
        if incumbent.point is not None and incumbent.value != member.known_value:
            point, member.known_value = Speller().many(incumbent.point), incumbent.value
        task = Task(
            loan.subtrees(), work, node_limit, tree.bound(), tree.closed_share, point,
            member.history.news(), self._position.record.believed_optimal,
        )  # fmt: skip
        member.tasks.append((loan, task))
        self._latest_task_work = work
        link.send(pickle.dumps(task, pickle.HIGHEST_PROTOCOL))
        monitor.seconds["coordination"] += thread_time() - started
        return True

    # In

    def _take_in(self, patience: float) -> None:
        """Deal with every reply that is here, after waiting so many seconds for the first."""
        while self._tree.conclusion is None:
            try:
                link, message = self._pool.inbox.get(timeout=patience)
            except Empty:
                return
            started, patience = thread_time(), 0
            if isinstance(message, Lost):
                self._dismiss(link, message)
            else:
                self._receive(link, pickle.loads(message))
            self._monitor.seconds["coordination"] += thread_time() - started

    def _dismiss(self, link: Link, lost: Lost) -> None:
        self._pool.drop(link, lost)
        self._monitor.counts["workers_lost"] += 1
        member = self._members.pop(link, None)
        for loan, task in member.tasks if member else ():
            self._tree.recall(loan)
            self._monitor.reserved_nodes -= task.node_limit or 0

    def _receive(self, link: Link, reply: Reply) -> None:
        if isinstance(reply, Report) and reply.point is not None:
            self._monitor.incumbent.offer(Numbers().many(reply.point), "worker")
            self._search.engine.follow_incumbent()
        member = self._members.get(link)
        if member is None or member.segment != reply.segment:
            return  # It is about a stage that a restart has ended.
        if isinstance(reply, Halt):
            raise reply.cause
        member.ready = True
        if isinstance(reply, Report):
            self._pool.credit(link)
            self._accept(member, reply)

    def _accept(self, member: _Member, report: Report) -> None:
        monitor, best = self._monitor, self._monitor.incumbent.value
        if report.cutoff is not None and (best is None or fmpq(report.cutoff) < best):
            raise ProofError("a worker pruned with an incumbent that fails the exact check")
        loan, task = member.tasks.popleft()
        if report.proof:
            cast("Recorder", self._log).absorb(report.proof)
        self._position.splits.extend(unpack_splits(report.splits))
        self._tree.settle(loan, report)

        member.history.hear(report.history)
        self._position.record.believed_optimal |= report.believed_optimal
        self._pacing.learn(task, report)
        self._waited = 0.0
        monitor.reserved_nodes -= task.node_limit or 0
        monitor.nodes += report.nodes
        self._search.lent_work += report.work
        monitor.closed.update(report.statistics["closed"])
        monitor.counts.update(report.statistics["counts"], tasks=1, worker_nodes=report.nodes)
        monitor.seconds.update(report.statistics["seconds"])
        monitor.tallies.update(report.statistics["tallies"])
