"""The problem that the search works on, and the way back from it to the user's."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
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
from safemip.search.presolve.presolved import Fixed
from safemip.search.reformulation.change import Change, Changed
from safemip.search.state.cut_pool import CutPool
from safemip.search.symmetry.merge_proof import derive_merge
from safemip.search.symmetry.merging import Merge, merge_twins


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
    fixed: Mapping[int, Fixed] = MappingProxyType({})

    @property
    def scale(self) -> fmpq:
        return ONE

    def restore(self, point: Point) -> Point:
        return self.postsolve.restore(self.columns, point)

    def project(self, point: Point) -> Point:
        return [point[j] for j in self.columns]

    def view(self, log: ProofLog, cost: Sequence[fmpq]) -> ProofLog:
        return log.restrict(self.columns, cost)


@dataclass(frozen=True)
class Stage:
    """A minimisation with the original's optimum, unless the incumbent is already optimal."""

    problem: Problem
    facts: Facts
    log: ProofLog
    steps: tuple[Step | Change | Merge, ...] = ()
    lazy_rows: int = 0
    """So many of the first lazy rows hold at every point of `problem`."""

    @cached_property
    def pool(self) -> CutPool:
        return CutPool(self.problem.num_rows)

    @cached_property
    def scale(self) -> fmpq:
        """The original objective is this multiple of the stage's."""
        return math.prod((step.scale for step in self.steps), start=ONE)

    def to_original(self, value: fmpq) -> fmpq:
        """The original objective, with its constant, where the stage's `cost'x` has this value."""
        return self.scale * (value + self.problem.offset)

    def from_original(self, value: fmpq) -> fmpq:
        return value / self.scale - self.problem.offset

    def ranks(self) -> list[int] | None:
        """If any column is a form of a reduced basis, its place there. The others have zero."""
        if not any(isinstance(step, Change) for step in self.steps):
            return None
        ranks: dict[int, int] = {}
        for step in self.steps:
            if isinstance(step, Change):
                is_basis = any(len(way.terms) > 1 for way in step.gone.values())
                ranks.update({step.inputs + k: is_basis * (k + 1) for k in range(len(step.forms))})
            ranks = {k: ranks[j] for k, j in enumerate(step.columns) if j in ranks}
        return [ranks.get(j, 0) for j in range(self.problem.num_cols)]

    def original_columns(self) -> list[int] | None:
        """The original's number for each column, unless a step has defined new ones."""
        columns = list(range(self.problem.num_cols))
        for step in reversed(self.steps):
            if not isinstance(step, Step):
                return None
            columns = [step.columns[j] for j in columns]
        return columns

    def held_places(self) -> tuple[dict[int, int], dict[int, Fixed]]:
        """With a list or lazy rows, where the original's held columns are, or at what value."""
        places: dict[int, int] | None = None
        fixed: dict[int, Fixed] = {}
        for step in self.steps:
            if isinstance(step, Step):  # Any other has only tamed the costs, and moved no column.
                if places is None:
                    places = {j: j for j in range(step.postsolve.num_cols)}
                fixed |= {j: step.fixed[k] for j, k in places.items() if k in step.fixed}
                after = {k: place for place, k in enumerate(step.columns)}
                places = {j: after[k] for j, k in places.items() if k in after}
        return places or {}, fixed

    def changed(self, changed: Changed) -> Stage:
        steps = (*self.steps, changed.change)
        return Stage(changed.problem, changed.facts, changed.log, steps, self.lazy_rows)

    def merged(self) -> Stage | None:
        """The stage with its interchangeable rows merged, if it has many."""
        if not self.problem.is_plain or (merged := merge_twins(self.problem)) is None:
            return None
        facts, log, merge = Facts.original(merged.problem), self.log, merged.merge
        if log.active:
            facts, log, merge = derive_merge(self.problem, self.facts, log, merged)
        return Stage(merged.problem, facts, log, (*self.steps, merge))

    def presolved(self, problem: Problem, facts: Facts, budget: Budget, tallies: Tallies) -> Stage:
        """The next stage, from this one's problem with the bounds and rows proven since."""
        reduced = presolve(problem, facts, self.log, budget, True, tallies)
        if reduced.infeasible:
            raise Refuted(reduced.refutation)
        step = Step(reduced.columns, reduced.postsolve, reduced.objective_link, reduced.fixed)
        stage = Stage(
            reduced.problem, reduced.facts, reduced.log, (*self.steps, step), self.lazy_rows
        )
        if stage.problem.is_plain and not problem.is_plain:  # So now all reductions may run.
            return stage.presolved(stage.problem, stage.facts, budget, tallies)
        return stage

    def restore(self, point: Point) -> Point:
        """A point of the original problem that is no worse than this feasible one."""
        for step in reversed(self.steps):
            point = step.restore(point)
        return point

    def project(self, point: Point) -> Point:
        """The values that an original point gives this stage's columns, feasible or not."""
        for step in self.steps:
            point = step.project(point)
        return point

    def objective_links(self) -> list[tuple[Fact, fmpq]]:
        """Weighted facts by which the original objective is at least `scale` times ours."""
        links, scale = [], ONE
        for step in self.steps:
            if step.objective_link != NO_FACT:
                links.append((step.objective_link, scale))
            scale *= step.scale
        return links
