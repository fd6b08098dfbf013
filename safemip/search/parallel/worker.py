"""Searches the subtrees that the coordinator lends and reports on them, or else races.

A worker keeps one engine for a whole stage, so its later facts cite its earlier ones. That is
sound because its reports are taken in order, and none is taken after one that was lost.
"""

from __future__ import annotations

import pickle
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from time import monotonic, thread_time
from typing import Any

import numpy as np

import safemip
from safemip.model.errors import SafeMIPError
from safemip.model.float_state import standard_floats
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget, LimitReached
from safemip.search.bounding.engine import BeyondDoubles
from safemip.search.bounding.proven_lp import RelaxationUnbounded
from safemip.search.driver.branch_and_bound import BranchAndBound
from safemip.search.heuristics.noise import Noise
from safemip.search.packing.exact import Numbers, Speller, unpack_problem
from safemip.search.packing.roots import unpack_root
from safemip.search.packing.stage_data import pack_splits, unpack_stage
from safemip.search.parallel.forest import Forest
from safemip.search.parallel.history import HistoryExchange
from safemip.search.parallel.messages import (
    Briefing,
    Entry,
    Halt,
    Lap,
    Reply,
    Report,
    RootWork,
    Task,
    pickled,
)
from safemip.search.parallel.racer import Racer
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.incumbent import Incumbent
from safemip.search.state.monitor import Monitor
from safemip.search.state.settings import Settings
from safemip.search.tree.search_tree import Tree

_STATISTICS = ("closed", "counts", "seconds", "tallies")


class Worker:
    """Answers the coordinator's messages, whatever carries them."""

    def __init__(self) -> None:
        self._segment = 0
        self._state: _Searcher | Racer | Halt | None = None

    def __del__(self) -> None:
        self._forget()

    @standard_floats()
    @np.errstate(all="ignore")
    def answer(self, data: bytes) -> bytes:
        message = pickle.loads(data)
        try:
            reply = self._brief(message) if isinstance(message, Briefing) else self._run(message)
        except (BeyondDoubles, RelaxationUnbounded) as cause:
            reply = self._state = Halt(self._segment, cause)
        return pickled(reply)

    def _brief(self, briefing: Briefing) -> Reply:
        if briefing.version != safemip.__version__:
            raise SafeMIPError(f"it runs safemip {safemip.__version__}, not {briefing.version}")
        self._segment = briefing.segment
        self._forget()
        work = pickle.loads(briefing.root_work)
        if isinstance(briefing, Entry):
            self._state = Racer(work[0], work[1], briefing.segment, briefing.number)
        else:
            self._state = _Searcher(work, briefing.segment)
        return Reply(briefing.segment)

    def _run(self, message: Task | Lap) -> Reply:
        state = self._state
        if isinstance(state, Halt):
            return state
        if isinstance(message, Lap):
            assert isinstance(state, Racer)
            return state.run(message)
        assert isinstance(state, _Searcher)
        return state.run(message)

    def _forget(self) -> None:
        if isinstance(self._state, Racer):
            self._state.retire()
        self._state = None


class _Searcher:
    """A worker's state in one stage."""

    def __init__(self, work: RootWork, segment: int) -> None:
        original = unpack_problem(work.original)
        self._segment = segment
        self._recorder = None
        if work.proving:
            from safemip.proof.recorder import Recorder

            self._recorder = Recorder(original, segment)
            self._recorder.certifies_symmetry = work.certifies_symmetry
        log = self._recorder or ProofLog()
        stage = unpack_stage(work.stage, log)
        self._monitor = monitor = Monitor(Incumbent(original), Settings(), Budget(), 1)
        self._record = replace(work.record, random=Noise(segment))
        self._search = BranchAndBound(
            Tree(stage.log, monitor.closed),
            Cutoff(stage, monitor.incumbent, log),
            monitor,
            self._record,
            work.history,
        )
        unpack_root(work.root, self._search.engine)
        self._history = HistoryExchange(self._search.engine.pseudocosts.table, work.history)
        self._tallied: dict[str, Counter[Any]] = {name: Counter() for name in _STATISTICS}
        self._loan: tuple[int, Forest] | None = None
        self._free_since = monotonic()

    def run(self, task: Task) -> Report:
        search, monitor, incumbent = self._search, self._monitor, self._monitor.incumbent
        started = thread_time()
        monitor.seconds["idle"] += monotonic() - self._free_since
        self._catch_up(task)
        known, nodes, work = incumbent.point, monitor.nodes, search.work
        search.tree = forest = self._forest_for(task)
        monitor.current = (forest, search.cutoff)
        monitor.allow_nodes(task.node_limit)
        with suppress(LimitReached):
            search.explore(task.work, may_restart=False)
        monitor.seconds["workers"] += thread_time() - started
        progress = forest.account(task.wanted, search.cutoff.limit_above)
        self._free_since = monotonic()

        spell = Speller()
        found = None if incumbent.point is known else incumbent.point
        splits = pack_splits(search.cutoff.splits)
        search.cutoff.splits.clear()
        return Report(
            self._segment,
            progress=progress,
            conclusion=forest.conclusion,
            proof=b"" if self._recorder is None else self._recorder.export(only_new=True),
            splits=splits,
            point=None if found is None else spell.many(found),
            cutoff=spell.one(incumbent.value),
            history=self._history.news(),
            believed_optimal=self._record.believed_optimal,
            nodes=monitor.nodes - nodes,
            work=search.work - work,
            closed_share=forest.closed_share - task.closed_share,
            statistics=self._new_statistics(),
        )

    def _forest_for(self, task: Task) -> Forest:
        if self._loan is None or self._loan[0] != task.loan:
            self._loan = (task.loan, Forest(self._search.cutoff.stage.log, self._monitor.closed))
        forest = self._loan[1]
        forest.lowest_bound, forest.closed_share = task.lowest_bound, task.closed_share
        forest.memory = task.memory
        forest.add(task.lent)
        return forest

    def _catch_up(self, task: Task) -> None:
        if task.point is not None:
            self._monitor.incumbent.offer(Numbers().many(task.point), "coordinator")
        self._history.hear(task.history)
        self._record.believed_optimal |= task.believed_optimal

    def _new_statistics(self) -> dict[str, Counter[Any]]:
        """What has been counted since the last report."""
        live = {name: getattr(self._monitor, name) for name in _STATISTICS}
        new = {name: counter.copy() for name, counter in live.items()}
        for counter in live.values():
            counter.clear()
        # A tally is of the whole stage so far.
        self._search.tally()
        for name, earlier in self._tallied.items():
            new[name] += live[name] - earlier
            self._tallied[name] = live[name].copy()
            live[name].clear()
        return new
