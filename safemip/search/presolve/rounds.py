"""The rounds in which reductions run, and when they stop."""

from __future__ import annotations

from collections.abc import Callable

from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget
from safemip.runtime.collector import collector_paused
from safemip.search.guidance.tallies import Tallies, Tally, add_tallies
from safemip.search.presolve.catalogue import REDUCTIONS, Kind, Reduction
from safemip.search.presolve.dual.fixing import fix_unlocked_column
from safemip.search.presolve.presolved import Presolved, extract, refuted
from safemip.search.presolve.reductions.costless_columns import project_costless_column
from safemip.search.presolve.reductions.single_rows import normalize_row, reduce_row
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

    Unless `dual`, every feasible point projects to a feasible point of the same objective value.
    An active log turns `dual` off. What each reduction has done is added to `tallies`.

    In the result integer columns have whole bounds, no bounds or sides cross, no column is fixed
    and no row is empty or free. A row has coprime integer coefficients if those are under 2^50.
    """
    kind = Kind.DERIVED if log.active else Kind.DUAL if dual else Kind.UNDERIVED
    rounds = _Rounds(kind)
    try:
        model = Workspace(problem, facts, log, budget)
        rounds.run(model)
    except Infeasible as infeasible:
        return refuted(problem, facts, log, infeasible.refutation)
    finally:
        if tallies is not None:
            add_tallies(tallies, "reductions", *rounds.steps)
    return extract(model, problem, log)


class _Step(Tally):
    """One reduction in one presolve."""

    def __init__(self, name: str, reduce: Callable[..., None]) -> None:
        super().__init__(name)
        self.reduce = reduce
        self.resumes = -1
        """The progress past which it is tried again, after it has found nothing."""

    def __call__(self, model: Workspace, *where: int) -> None:
        changes, work = model.progress + model.narrowings, model.work
        try:
            self.reduce(model, *where)
        except Infeasible:
            self.note(True, model.work - work)
            raise
        self.note(model.progress + model.narrowings > changes, model.work - work)


def _step(reduction: Reduction) -> _Step:
    step = reduction.step
    return _Step(reduction.name, step() if isinstance(step, type) else step)


class _Rounds:
    """Runs the reductions up to this kind."""

    def __init__(self, kind: Kind) -> None:
        allowed = [reduction for reduction in REDUCTIONS if reduction.kind <= kind]
        self.dual = kind == Kind.DUAL
        self.quick = [_step(reduction) for reduction in allowed if reduction.is_quick]
        self.thorough = [_step(reduction) for reduction in allowed if not reduction.is_quick]
        self.row = _Step("single_rows", reduce_row)
        self.costless = _Step("costless_columns", project_costless_column)
        self.unlocked = _Step("unlocked_columns", fix_unlocked_column)
        self.steps = [self.row, self.costless, *[self.unlocked] * self.dual]
        self.steps += self.quick + self.thorough

    def run(self, model: Workspace) -> None:
        self.settle(model)
        self.repeat(model, self.quick)
        for _ in range(_MOST_THOROUGH_ROUNDS):
            paid = self.apply(model, self.thorough)
            if not (self.repeat(model, self.quick) or paid):
                break
        # Put in normal form whatever the work limit left unvisited.
        model.remove_fixed_columns()
        for i in list(model.touched_rows):
            normalize_row(model, i)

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
                    step.resumes = before + _size(model) // _PATIENCE
        return (model.progress - start) * _LEAST_PROGRESS > _size(model)

    def settle(self, model: Workspace) -> None:
        """Apply the reductions of single rows and columns to all that were touched."""
        scout, touched_rows = model.scout, model.touched_rows
        while (touched_rows or model.touched_cols) and model.may_go_on():
            model.remove_fixed_columns()
            for i in list(touched_rows):
                del touched_rows[i]
                if scout.looks_promising(i) or model.is_irregular(i):
                    model.budget.check()
                    self.row(model, i)
                    model.remove_fixed_columns()
            columns = list(filter(model.alive.__contains__, model.touched_cols))
            model.touched_cols.clear()
            for j in scout.loose_columns(columns, self.dual):
                if not model.may_go_on():
                    break
                if not model.cost[j]:
                    self.costless(model, j)
                elif self.dual:
                    self.unlocked(model, j)


def _size(model: Workspace) -> int:
    return len(model.alive) + sum(map(bool, model.rows))
