"""A whole search within another, on a smaller problem and with limited work."""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq

from safemip.model.outcome import Status
from safemip.proof.log import NO_FACT
from safemip.runtime.budget import Budget, LimitReached
from safemip.search.bounding.proven_lp import RelaxationUnbounded
from safemip.search.driver.position import Position
from safemip.search.driver.stages import Stages
from safemip.search.heuristics.record import Record
from safemip.search.state.incumbent import Incumbent
from safemip.search.state.monitor import Monitor
from safemip.search.state.part import Part
from safemip.search.state.settings import Settings
from safemip.search.state.stage import Stage

# The search's clock leaves these out. As every long loop checks its budget, each one ends.
_WORK_PER_CHECK = 2e3
_WORK_PER_STAGE = 3e6
_WORK_PER_ENTRY = 500


class _Allowance(Budget):
    """Another budget, which also ends once `spent` passes `work`."""

    def __init__(self, outer: Budget, work: float) -> None:
        super().__init__()
        self.started, self.deadline = outer.started, outer.deadline
        self.spent: Callable[[], float] = float
        self._outer, self._work, self._checks = outer, work, 0

    def exhausted(self) -> bool:
        return self._outer.exhausted()

    def check(self) -> None:
        self._outer.check()
        self._checks += 1
        if self.spent() + _WORK_PER_CHECK * self._checks > self._work:
            raise LimitReached(Status.NODE_LIMIT)


def search_within(part: Stage, to_beat: fmpq | None, work: float, budget: Budget) -> Part:
    """`part` has no steps. Raises `LimitReached` only for `budget`."""
    problem = part.problem
    allowance, incumbent = _Allowance(budget, work), Incumbent(problem, is_partial=True)
    incumbent.value = incumbent.to_beat = to_beat
    monitor = Monitor(incumbent, Settings(), allowance, 1)
    position = Position(record=Record(is_part=True))

    def spent() -> float:
        current = 0 if position.search is None else position.search.effort()
        return position.effort + current + _WORK_PER_STAGE * (1 + monitor.counts["restarts"])

    allowance.spent = spent
    stages, fact = Stages(monitor, part.log, position), NO_FACT
    try:
        stages.run(part.facts)
        fact = stages.conclusion()
    except (LimitReached, RelaxationUnbounded):
        budget.check()
    total = spent() + _WORK_PER_ENTRY * (problem.num_nonzeros + problem.num_cols)
    allowance.spent, incumbent.on_improvement = float, None
    return Part(incumbent.point, position.finished, total, fact)
