"""A worker's side of a race: a whole solve of one stage, without a proof, in laps.

The solve has a thread, so that it can pause wherever it looks at its budget. It runs only while a
lap is being answered, and the answering thread then waits.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from queue import SimpleQueue
from random import Random
from threading import Thread
from time import monotonic

import numpy as np

from safemip.model.float_state import standard_floats
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget, LimitReached
from safemip.search.bounding.proven_lp import RelaxationUnbounded
from safemip.search.driver.branch_and_bound import BranchAndBound, Restart
from safemip.search.driver.position import Position
from safemip.search.driver.stages import Stages
from safemip.search.heuristics.noise import Noise
from safemip.search.heuristics.record import Record
from safemip.search.packing.exact import Numbers, Plain, Speller, unpack_problem
from safemip.search.packing.stage_data import unpack_stage, with_rows_shuffled
from safemip.search.parallel import pacing
from safemip.search.parallel.messages import Lap, Standing
from safemip.search.state.incumbent import Incumbent
from safemip.search.state.monitor import Monitor
from safemip.search.state.settings import Settings
from safemip.search.tree.search_tree import Tree


@dataclass(frozen=True)
class Style:
    """How a racer differs from the coordinator, besides its seed and the order of its rows."""

    hunts: bool = False
    """The heuristics get three times their share."""
    branches_at_once: bool = False
    """The first root gets no cuts and no heuristics of its own."""
    has_stalled: bool = False
    """As after a stall, it cuts for longer and looks for a point that meets the bound."""
    goes_deep: bool = False
    """Nodes are taken depth first."""


STYLES = [
    Style(has_stalled=True),
    Style(hunts=True),
    Style(branches_at_once=True),
    Style(),
    Style(hunts=True, branches_at_once=True, goes_deep=True),
]
"""Racers take them in turn."""


class Racer:
    def __init__(self, original: Plain, stage: Plain, segment: int, number: int) -> None:
        self._segment = segment
        self._budget = _Laps()
        self._monitor = Monitor(Incumbent(unpack_problem(original)), Settings(), self._budget, 1)
        self._monitor.incumbent.on_improvement = self._budget.end_soon
        self._told: object = None
        style, log = STYLES[number % len(STYLES)], ProofLog()
        self._position = Position(
            unpack_stage(with_rows_shuffled(stage, Random(number)), log),
            record=Record(random=Noise(number + 1), stalls=int(style.has_stalled)),
        )
        self._stages = Stages(self._monitor, log, self._position, _Alone(style))
        self._is_running = True
        self._failure: BaseException | None = None
        Thread(target=self._solve, name="safemip-racer", daemon=True).start()

    def run(self, lap: Lap) -> Standing:
        incumbent, started, spell = self._monitor.incumbent, monotonic(), Speller()
        if lap.point is not None:
            incumbent.post(Numbers().many(lap.point), "coordinator")
        if self._is_running:
            self._budget.run_for(lap.seconds)
        if self._failure is not None:
            raise self._failure
        found = None if incumbent.point is self._told else incumbent.point
        self._told = incumbent.point
        return Standing(
            self._segment,
            point=None if found is None else spell.many(found),
            cutoff=spell.one(incumbent.value),
            is_running=self._is_running,
            has_finished=not self._is_running and self._position.finished,
            nodes=self._monitor.nodes,
            seconds=monotonic() - started,
        )

    def retire(self) -> None:
        """Let the thread unwind and end."""
        self._budget.stop()
        self._budget.starts.put(0.0)

    def _solve(self) -> None:
        try:
            self._budget.wait_for_lap()
            with standard_floats(), np.errstate(all="ignore"):
                self._budget.check()
                self._stages.run()
        except (LimitReached, RelaxationUnbounded):
            pass  # The coordinator meets an unbounded relaxation for itself.
        except BaseException as failure:
            self._failure = failure
        finally:
            self._is_running = False
            self._budget.pauses.put(None)


class _Laps(Budget):
    """Whoever looks at it after the end of a lap waits for the next."""

    def __init__(self) -> None:
        super().__init__()
        self.starts: SimpleQueue[float] = SimpleQueue()
        self.pauses: SimpleQueue[None] = SimpleQueue()
        self._lap_end = math.inf

    def run_for(self, seconds: float) -> None:
        self.starts.put(seconds)
        self.pauses.get()

    def wait_for_lap(self) -> None:
        seconds = self.starts.get()
        self._lap_end = monotonic() + seconds

    def end_soon(self) -> None:
        self._lap_end = -math.inf

    def exhausted(self) -> bool:
        if self.stopped is None and monotonic() >= self._lap_end:
            self.pauses.put(None)
            self.wait_for_lap()
        return super().exhausted()


class _Alone:
    """The team of a racer, which is only itself."""

    def __init__(self, style: Style) -> None:
        self._style = style
        self._is_first_stage = True

    def plant(self, log: ProofLog, closed: Counter[str]) -> Tree:
        tree = Tree(log, closed)
        tree.memory *= not self._style.goes_deep
        return tree

    def strengthen_root(self, search: BranchAndBound, position: Position) -> None:
        is_first, self._is_first_stage = self._is_first_stage, False
        if is_first and self._style.hunts:
            position.record.hunt()
        if is_first and self._style.branches_at_once:
            search.engine.root_is_stale = True
        else:
            search.strengthen_root()

    def explore(self, search: BranchAndBound, position: Position) -> Restart | None:
        while search.tree.conclusion is None:
            search.monitor.incumbent.collect()
            if (restart := search.explore(pacing.turn())) is not None:
                return restart
        return None
