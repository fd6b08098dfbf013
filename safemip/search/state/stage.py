"""The problem that the search works on, and the way back from it to the user's."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from safemip.model.numbers import ONE
from safemip.model.problem import Point, Problem
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.runtime.budget import Budget
from safemip.search.guidance.tallies import Tallies
from safemip.search.presolve import presolve
from safemip.search.presolve.postsolve import Postsolve
from safemip.search.state.cut_pool import CutPool


class Refuted(Exception):
    """Presolve has shown that a stage has no point. `fact` is absurd."""

    def __init__(self, fact: Fact) -> None:
        super().__init__(fact)
        self.fact = fact


class Step(NamedTuple):
    """The way back from one presolve, as in `Presolved`."""

    columns: list[int]
    postsolve: Postsolve
    objective_link: Fact


@dataclass(frozen=True)
class Stage:
    """A minimisation with the original's optimum, unless the incumbent is already optimal."""

    problem: Problem
    facts: Facts
    log: ProofLog
    steps: tuple[Step, ...] = ()

    @cached_property
    def pool(self) -> CutPool:
        return CutPool(self.problem.num_rows)

    def presolved(self, problem: Problem, facts: Facts, budget: Budget, tallies: Tallies) -> Stage:
        """The next stage, from this one's problem with the bounds and rows proven since."""
        reduced = presolve(problem, facts, self.log, budget, not self.log.active, tallies)
        if reduced.infeasible:
            raise Refuted(reduced.refutation)
        step = Step(reduced.columns, reduced.postsolve, reduced.objective_link)
        return Stage(reduced.problem, reduced.facts, reduced.log, (*self.steps, step))

    def restore(self, point: Point) -> Point:
        """A point of the original problem that is no worse than this feasible one."""
        for step in reversed(self.steps):
            point = step.postsolve.restore(step.columns, point)
        return point

    def project(self, point: Point) -> Point:
        """The values that an original point gives this stage's columns, feasible or not."""
        for step in self.steps:
            point = [point[j] for j in step.columns]
        return point

    def objective_links(self) -> list[tuple[Fact, fmpq]]:
        """Weighted facts whose sum says that the original objective is at least this stage's."""
        return [(step.objective_link, ONE) for step in self.steps if step.objective_link != NO_FACT]
