"""A root LP with its cut loop, over an honest simplex or one that answers nonsense."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import FloatLp
from safemip.bounds.rows import Rows
from safemip.model.numbers import from_double
from safemip.model.problem import Problem
from safemip.oracle.simplex import DualSimplex, LpStatus
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget
from safemip.search.bounding.relaxation import Relaxation
from safemip.search.cuts.cutter import Cutter
from safemip.search.cuts.loop import CutLoop
from safemip.search.propagation.propagators import StageData, open_domain
from safemip.search.state.cut_pool import CutPool


class LyingRelaxation(Relaxation):
    """Calls everything optimal, and replaces much of each solution with random numbers."""

    random: np.random.Generator

    def solve(self, iteration_limit: int = -1) -> int:
        super().solve(iteration_limit)
        x = self.simplex.primal()
        lower, upper = np.clip(self.domain.bounds(), -1e7, 1e7)
        changed = self.random.random(len(x)) < 0.5
        x[changed] = (lower + self.random.random(len(x)) * np.minimum(upper - lower, 9))[changed]
        if self.random.random() < 0.2:
            x[self.random.integers(len(x))] = self.random.choice([np.nan, np.inf, -1e300, -3.5])
        return LpStatus.OPTIMAL


class Root:
    """`cuts` collects every cut that entered the LP, as coefficients, right side and fact."""

    def __init__(self, problem: Problem, log: ProofLog | None = None, lie: int | None = None):
        log = log or ProofLog()
        facts, lp, self.budget = Facts.original(problem), FloatLp.from_problem(problem), Budget()
        rows = Rows.enclosing(problem, facts, lp)
        self.domain, _ = open_domain(StageData(problem, facts, rows, lp.cost), log)
        self.cuts: list[tuple[dict[int, fmpq], fmpq, int]] = []
        cuts = self.cuts

        class Watched(Relaxation if lie is None else LyingRelaxation):  # type: ignore[misc]
            def add_cuts(self, added: Rows) -> int:
                for cols, coefs, lhs, _, fact, _ in map(added.row, range(added.count)):
                    terms = dict(zip(cols, map(from_double, coefs), strict=True))
                    cuts.append((terms, from_double(lhs), fact))
                return super().add_cuts(added)

        random = np.random.default_rng(lie)
        if lie is not None:
            lp = replace(lp, value=lp.value * random.choice([1, 1, 1.001, -2], len(lp.value)))
        self.relaxation = Watched(lp, rows, self.domain, DualSimplex(lp), self.budget)
        self.relaxation.random = random
        self.solved = self.domain.propagate() and self.relaxation.solve() == LpStatus.OPTIMAL
        self.cutter = Cutter(self.relaxation, CutPool(problem.num_rows))

    def run(self, max_rounds: int | None = None) -> Root:
        if self.solved:
            CutLoop(self.cutter).run(max_rounds)
        return self

    def run_only(self, separator: str, probing: float = 1e9) -> Root:
        """One round of one separator."""
        self.cutter.separation.look()
        self.cutter.separation.allow_probing(probing)
        self.cutter.separation.separate(separator, 1e9)
        ids = self.cutter.separation.select(self.cutter.pool.view(), 100, 1000)
        self.relaxation.add_cuts(
            self.cutter.pool.release(ids, self.domain.log, self.cutter.statistics)
        )
        self.relaxation.solve()
        return self

    @property
    def bound(self) -> float:
        return self.relaxation.simplex.objective
