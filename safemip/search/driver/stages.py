"""Presolve and search, again after each restart, and the proof that ties the stages together."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING, Protocol

from flint import fmpq

from safemip.bounds.float_lp import Doubles
from safemip.model.numbers import from_double
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.bounding.engine import BeyondDoubles
from safemip.search.bounding.exact_node import Closed, ExactNodeSolver
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.bounding.staged_rows import StagedRows
from safemip.search.driver.branch_and_bound import BranchAndBound, Restart, Settled, search_stage
from safemip.search.driver.components import Components
from safemip.search.driver.position import Position
from safemip.search.reformulation.equations import with_residues, with_sums
from safemip.search.reformulation.taming import tame_costs
from safemip.search.reformulation.unimodular import change_basis
from safemip.search.state.cutoff import Cutoff
from safemip.search.state.monitor import Monitor
from safemip.search.state.stage import Refuted, Stage
from safemip.search.tree.search_tree import Tree

if TYPE_CHECKING:
    from safemip.search.driver.review import Reviewer

_MOST_RECENTRINGS = 4


class Team(Protocol):
    """Other processes that help with each tree."""

    def plant(self, log: ProofLog, closed: Counter[str]) -> Tree: ...

    def strengthen_root(self, search: BranchAndBound, position: Position) -> None: ...

    def explore(self, search: BranchAndBound, position: Position) -> Restart | None: ...


class Stages:
    """The whole search for the optimum of the incumbent's problem, on which `log` was opened."""

    def __init__(
        self, monitor: Monitor, log: ProofLog, position: Position, team: Team | None = None
    ) -> None:
        self._monitor = monitor
        self._log = log
        self._problem = monitor.incumbent.problem
        self._position = position
        self._team = team
        self._reviewer: Reviewer | None = None
        self._components = Components(search_stage, monitor.budget)

    def run(self, facts: Facts | None = None) -> None:
        """Search from the position to the end. Raises `LimitReached` and `RelaxationUnbounded`.

        `facts` are those of the problem, if the log is a view of another's.
        """
        position, monitor = self._position, self._monitor
        if position.stage is None and not position.finished:
            facts = facts or Facts.original(self._problem)
            self._presolve(Stage(self._problem, facts, self._log), ProvenLp(self._problem, facts))
            self._merge_twins()
        while not position.finished:
            assert position.stage is not None
            started = perf_counter()
            try:
                restart = self._search(position.stage)
            finally:
                monitor.seconds["search"] += perf_counter() - started
            self._retire_tree()
            if restart is None:
                position.finished = True
            else:
                monitor.counts["restarts"] += 1
                stage, lp = self._with_lazy_rows(*_restated(position.stage, restart))
                self._presolve(stage, lp, restart.history)

    def conclusion(self) -> Fact:
        """End the search with a fact that states the monitor's dual bound and assumes nothing."""
        self._retire_tree()
        fact, bound = self._position.fact, self._monitor.earlier_bound
        if fact == NO_FACT or bound is None:
            return fact
        for split in reversed(self._position.splits):
            no_better = self._log.derive_objective(bound - self._problem.offset, split.premises)
            fact = self._log.join(fact, split.better, no_better, split.no_better)
        return fact

    def _presolve(self, stage: Stage, lp: ProvenLp, history: Doubles | None = None) -> None:
        """Move on to the stage after `stage`, or to the end if presolve leaves no point."""
        position, monitor = self._position, self._monitor
        started = perf_counter()
        try:
            done = len(stage.steps)
            position.stage = stage = stage.presolved(
                lp.problem, lp.facts, monitor.budget, monitor.tallies
            )
            for step in stage.steps[done:]:
                history = None if history is None else history[step.columns]
            position.history = history
            if rest := self._components.without_parts(stage):
                monitor.counts["components"] = self._components.solved
                stage = rest.presolved(rest.problem, rest.facts, monitor.budget, monitor.tallies)
                history, position.stage = position.history, stage
                if history is not None:
                    position.history = history[rest.steps[-1].columns][stage.steps[-1].columns]
        except Refuted as refuted:
            monitor.closed["presolve"] += 1
            position.fact, monitor.earlier_bound = refuted.fact, monitor.incumbent.value
            position.finished = True
        finally:
            monitor.seconds["presolve"] += perf_counter() - started

    def _with_lazy_rows(self, stage: Stage, lp: ProvenLp) -> tuple[Stage, ProvenLp]:
        if (lazy := self._monitor.incumbent.lazy) is None:
            return stage, lp
        rows = StagedRows(self._cutoff(stage), lazy).all()
        return replace(stage, lazy_rows=len(lazy.rows)), lp.with_rows(rows)

    def _merge_twins(self) -> None:
        position = self._position
        while not position.finished and position.stage and (stage := position.stage.merged()):
            self._monitor.counts["merges"] += 1
            self._presolve(stage, ProvenLp(stage.problem, stage.facts))

    def _search(self, stage: Stage) -> Restart | None:
        cutoff = self._cutoff(stage)
        if not any(stage.problem.integer):
            self._solve_lp(cutoff)
            return None
        try:
            return self._branch_and_bound(cutoff)
        except BeyondDoubles:
            search, counts = self._position.search, self._monitor.counts
            if search is None:
                return self._search(self._with_tame_costs(stage))
            if counts["recentrings"] < _MOST_RECENTRINGS:
                counts["recentrings"] += 1
                if restart := self._reviewing().recentre(search):
                    return restart
        except Settled:
            pass
        self._retire_tree()
        self._reviewing().backstop.finish()
        return None

    def _with_tame_costs(self, stage: Stage) -> Stage:
        position = self._position
        self._monitor.current = None
        position.stage = stage.changed(tame_costs(stage.problem, stage.facts, stage.log))
        position.history = position.saved_search = None
        return position.stage

    def _cutoff(self, stage: Stage) -> Cutoff:
        return Cutoff(stage, self._monitor.incumbent, self._log, self._position.splits)

    def _solve_lp(self, cutoff: Cutoff) -> None:
        tree, stage, monitor = self._plant(cutoff), cutoff.stage, self._monitor
        cutoff.update()
        tree.take(math.inf)
        monitor.count_node()
        solver = ExactNodeSolver(cutoff, monitor.incumbent, monitor.budget)
        verdict = solver.solve(tree.root, ProvenLp(stage.problem, stage.facts), None)
        assert isinstance(verdict, Closed)
        tree.close(tree.root, verdict.fact, "exact_lp")

    def _reviewing(self) -> Reviewer:
        if self._reviewer is None:
            # Imported late, as most solves end before they need it.
            from safemip.search.driver.review import Reviewer

            assert self._position.stage is not None
            self._reviewer = Reviewer(self._cutoff(self._position.stage), self._monitor)
        return self._reviewer

    def _review(self, search: BranchAndBound, effort: float) -> Restart | None:
        started = perf_counter()
        try:
            return self._reviewing().review(search, effort)
        finally:
            self._monitor.seconds["review"] += perf_counter() - started

    def _branch_and_bound(self, cutoff: Cutoff) -> Restart | None:
        position, team = self._position, self._team
        position.search = search = BranchAndBound(
            self._plant(cutoff), cutoff, self._monitor, position.record, position.history
        )
        search.review = None if position.record.is_part else self._review
        saved, position.saved_search = position.saved_search, None
        if saved is None and team is None:
            return search.run()
        try:
            if saved is not None:
                saved.reopen(search)
            elif team is not None:
                team.strengthen_root(search, position)
            return search.explore() if team is None else team.explore(search, position)
        finally:
            search.tally()

    def _plant(self, cutoff: Cutoff) -> Tree:
        plant = Tree if self._team is None else self._team.plant
        tree = plant(cutoff.stage.log, self._monitor.closed)
        self._monitor.current = (tree, cutoff)
        return tree

    def _retire_tree(self) -> None:
        """Keep what the current tree has proven, if that is the best so far, and drop it."""
        position, monitor = self._position, self._monitor
        if monitor.current is None:
            return
        tree, cutoff = monitor.current
        position.effort += 0 if position.search is None else position.search.effort()
        bound, earlier, lowest = monitor.stage_bound(), monitor.earlier_bound, tree.bound()
        monitor.current, monitor.reserved_nodes, position.search = None, 0, None
        if bound is None and lowest == math.inf:
            assert tree.conclusion is not None
            position.fact, monitor.earlier_bound = tree.conclusion, None
        elif bound is not None and (earlier is None or bound > earlier):
            if self._log.active:
                value = cutoff.stage.from_original(bound)
                if lowest < math.inf:
                    lowest = min(lowest, cutoff.enough_for(value))
                fact = tree.claim_bound(lowest)
                if lowest < math.inf and from_double(lowest) < value:
                    fact = cutoff.claim_rounded(from_double(lowest), fact)
                position.fact = self._lift(cutoff.stage, fact, bound)
            monitor.earlier_bound = bound

    def _lift(self, stage: Stage, fact: Fact, bound: fmpq) -> Fact:
        """The fact that the original objective is at least `bound`, from one about the stage's."""
        weights = [(fact, stage.scale), *stage.objective_links()]
        return self._log.derive_objective(bound - self._problem.offset, weights)


def _restated(stage: Stage, restart: Restart) -> tuple[Stage, ProvenLp]:
    """The stage and its root's LP, once the restart's plan has been carried out."""
    if (plan := restart.plan) is None:
        return stage, restart.lp
    stage = restart.stage or stage
    problem, facts = with_sums(*restart.lp, stage.log, plan.sums)
    problem, facts = with_residues(problem, facts, stage.log, plan.congruences)
    if not plan.blocks or not problem.is_plain:
        return stage, ProvenLp(problem, facts)
    stage = stage.changed(change_basis(problem, facts, stage.log, plan.blocks))
    return stage, ProvenLp(stage.problem, stage.facts)
