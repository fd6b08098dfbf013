"""The rounds in which reductions run, and when they stop."""

from __future__ import annotations

from contextlib import closing

from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget
from safemip.runtime.collector import collector_paused
from safemip.search.guidance.tallies import Tallied, Tallies, Tally, add_tallies
from safemip.search.presolve.catalogue import REDUCTIONS, Reduction, Step
from safemip.search.presolve.presolved import Presolved, extract, refuted
from safemip.search.presolve.reductions.single_rows import normalize_rows
from safemip.search.presolve.settling import Count, settle
from safemip.search.presolve.workspace import Infeasible, Workspace

_MOST_QUICK_ROUNDS = 8
_MOST_THOROUGH_ROUNDS = 3
# One reduction for so many rows and columns earns another round, or an idle step another try.
_LEAST_PROGRESS = 100
_PATIENCE = 20


@collector_paused()
def presolve(
    problem: Problem,
    facts: Facts,
    log: ProofLog,
    budget: Budget,
    dual: bool = True,
    tallies: Tallies | None = None,
) -> Presolved:
    """Reduce a minimisation exactly. Raises `LimitReached` when the budget runs out.

    Unless `dual` and the problem is plain, every feasible point projects to a feasible point of
    the same objective value.
    With an active log it projects to one that is no worse, as only derived reductions run.
    What each reduction has done is added to `tallies`.

    In the result integer columns have whole bounds, no bounds or sides cross, no column is fixed
    and no row is empty or free. A row has coprime integer coefficients if those are under 2^50.
    """
    rounds = _Rounds(log.active, dual and problem.is_plain)
    try:
        model = Workspace(problem, facts, log, budget)
        with closing(model):
            rounds.run(model)
            return extract(model, problem, log)
    except Infeasible as infeasible:
        return refuted(problem, facts, log, infeasible.refutation)
    finally:
        if tallies is not None:
            add_tallies(tallies, "reductions", *rounds.parts)


class _Step(Tally):
    """One reduction in one presolve."""

    def __init__(self, name: str, reduce: Step) -> None:
        super().__init__(name)
        self.reduce = reduce
        self.resumes = -1
        """The progress past which it is tried again, after it has found nothing."""

    def __call__(self, model: Workspace) -> None:
        changes, work = model.progress + model.narrowings, model.work
        try:
            self.reduce(model)
        except Infeasible:
            self.note(True, model.work - work)
            raise
        self.note(model.progress + model.narrowings > changes, model.work - work)


def _step(reduction: Reduction) -> _Step:
    step = reduction.step
    return _Step(reduction.name, step() if isinstance(step, type) else step)


class _Rounds:
    """Runs the reductions that are allowed."""

    def __init__(self, proving: bool, dual: bool) -> None:
        allowed = [each for each in REDUCTIONS if each.kind.is_allowed(proving, dual)]
        self.quick = [_step(reduction) for reduction in allowed if reduction.is_quick]
        self.thorough = [_step(reduction) for reduction in allowed if not reduction.is_quick]
        self.rows, self.costless = Count("single_rows"), Count("costless_columns")
        self.unlocked = Count("unlocked_columns") if dual else None
        counts = filter(None, (self.rows, self.costless, self.unlocked))
        self.parts: list[Tallied] = [*counts, *self.quick, *self.thorough]

    def run(self, model: Workspace) -> None:
        self.settle(model)
        self.repeat(model, self.quick)
        for _ in range(_MOST_THOROUGH_ROUNDS if self.thorough else 0):
            paid = self.apply(model, self.thorough)
            if not (self.repeat(model, self.quick) or paid):
                break
        normalize_rows(model)  # whatever the work limit left unvisited

    def repeat(self, model: Workspace, steps: list[_Step]) -> bool:
        """Run the steps for as long as that pays, and say whether it did at all."""
        rounds = 0
        while rounds < _MOST_QUICK_ROUNDS and self.apply(model, steps):
            rounds += 1
        return rounds > 0

    def apply(self, model: Workspace, steps: list[_Step]) -> bool:
        """Run the steps once, and say whether that paid."""
        start = model.progress
        for step in steps:
            if model.may_go_on() and model.progress > step.resumes:
                before = model.progress
                step(model)
                self.settle(model)
                if model.progress == before:
                    step.resumes = before + model.size() // _PATIENCE
        return (model.progress - start) * _LEAST_PROGRESS > model.size()

    def settle(self, model: Workspace) -> None:
        settle(model, self.rows, self.costless, self.unlocked)
