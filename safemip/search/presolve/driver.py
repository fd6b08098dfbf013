"""The order in which reductions run, and when they stop."""

from __future__ import annotations

from collections.abc import Callable

from safemip.model.budget import Budget
from safemip.model.collector import collector_paused
from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.search.presolve.cliques import merge_cliques
from safemip.search.presolve.columns import project_costless_column
from safemip.search.presolve.divisors import drop_small_terms
from safemip.search.presolve.dual.domination import fix_dominated_columns, fix_parallel_columns
from safemip.search.presolve.dual.fixing import (
    fix_unlocked_column,
    mark_integers_at_vertices,
    push_columns,
)
from safemip.search.presolve.dual.stuffing import stuff_singletons
from safemip.search.presolve.integrality import mark_implied_integers
from safemip.search.presolve.parallel_rows import merge_parallel_rows
from safemip.search.presolve.probing import Probing
from safemip.search.presolve.result import Presolved, extract, refuted
from safemip.search.presolve.rows import normalize_row, reduce_row
from safemip.search.presolve.scales import split_equations
from safemip.search.presolve.sparsify import sparsify
from safemip.search.presolve.substitution import substitute_columns
from safemip.search.presolve.workspace import Infeasible, Workspace

Step = Callable[[Workspace], None]

_MOST_QUICK_ROUNDS = 8
_MOST_THOROUGH_ROUNDS = 3
# One reduction for so many rows and columns earns another round, or an idle step another try.
_LEAST_PROGRESS = 100
_PATIENCE = 20


@collector_paused()
def presolve(
    problem: Problem, facts: Facts, log: ProofLog, budget: Budget, dual: bool = True
) -> Presolved:
    """Reduce a minimisation exactly. Raises `LimitReached` when the budget runs out.

    Unless `dual`, every feasible point projects to a feasible point of the same objective value.
    An active log turns `dual` off.

    In the result integer columns have whole bounds, no bounds or sides cross, no column is fixed
    and no row is empty or free. A row has coprime integer coefficients if those are under 2^50.
    """
    try:
        model = Workspace(problem, facts, log, budget)
        _Schedule(model, dual and not log.active).run()
    except Infeasible as infeasible:
        return refuted(problem, facts, log, infeasible.refutation)
    return extract(model, problem, log)


class _Schedule:
    """Quick steps run until they stop paying, before and after each round of thorough ones."""

    def __init__(self, model: Workspace, dual: bool) -> None:
        self.model = model
        self.dual = dual
        self.resumes: dict[Step, int] = {}
        """The progress past which a step that found nothing is tried again."""

    def run(self) -> None:
        quick: list[Step] = [merge_parallel_rows, substitute_columns]
        if not self.model.proof:
            quick.append(mark_implied_integers)
        thorough: list[Step] = [split_equations, drop_small_terms, Probing()]
        thorough += [merge_cliques, sparsify]
        if self.dual:
            quick += [fix_parallel_columns, push_columns, stuff_singletons]
            thorough = [fix_dominated_columns, *thorough, mark_integers_at_vertices]
        self.settle()
        self.repeat(quick)
        for _ in range(_MOST_THOROUGH_ROUNDS):
            paid = self.apply(thorough)
            if not (self.repeat(quick) or paid):
                break
        self.finish()

    def repeat(self, steps: list[Step]) -> bool:
        """Run the steps for as long as that pays, and say whether it did at all."""
        rounds = 0
        while rounds < _MOST_QUICK_ROUNDS and self.apply(steps):
            rounds += 1
        return rounds > 0

    def apply(self, steps: list[Step]) -> bool:
        """Run the steps once, and say whether that paid."""
        model = self.model
        start = model.progress
        for step in steps:
            if model.may_go_on() and model.progress > self.resumes.get(step, -1):
                before = model.progress
                step(model)
                self.settle()
                if model.progress == before:
                    self.resumes[step] = before + self.size() // _PATIENCE
        return (model.progress - start) * _LEAST_PROGRESS > self.size()

    def size(self) -> int:
        return len(self.model.alive) + sum(map(bool, self.model.rows))

    def settle(self) -> None:
        """Apply the reductions of single rows and columns to all that were touched."""
        model = self.model
        while (model.touched_rows or model.touched_cols) and model.may_go_on():
            model.remove_fixed_columns()
            for i in model.scout.promising_rows():
                model.budget.check()
                reduce_row(model, i)
                model.remove_fixed_columns()
            for j in model.scout.loose_columns(self.dual):
                if not model.may_go_on():
                    break
                if not model.cost[j]:
                    project_costless_column(model, j)
                elif self.dual:
                    fix_unlocked_column(model, j)

    def finish(self) -> None:
        """Put in normal form whatever the work limit left unvisited."""
        self.model.remove_fixed_columns()
        for i in list(self.model.touched_rows):
            normalize_row(self.model, i)
