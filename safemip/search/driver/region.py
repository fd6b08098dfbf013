"""A part of a stage as the exact search takes it: without its switches and its loose sides."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from safemip.model.numbers import ZERO
from safemip.proof.facts import Fact
from safemip.runtime.budget import Budget
from safemip.search.bounding.proven_lp import ProvenLp
from safemip.search.lattice.forms import Forms
from safemip.search.lattice.recession import Recession


class Region:
    """If it `is_level`, the objective is ignored, and only an empty node may be closed."""

    def __init__(
        self, lp: ProvenLp, is_level: bool, budget: Budget, recession: Recession | None = None
    ) -> None:
        self.lp, self.is_level = lp, is_level
        problem, count = replace(lp.problem, switches=()), lp.problem.num_cols
        if is_level:
            problem = replace(problem, cost=[ZERO] * count)
        self.recession = recession or Recession(problem.copy(), budget)
        lower, upper = (
            [None if k in self.recession.loose else side for k, side in enumerate(sides)]
            for sides in (problem.lower + problem.lhs, problem.upper + problem.rhs)
        )
        self.core = replace(
            problem, lower=lower[:count], upper=upper[:count], lhs=lower[count:], rhs=upper[count:]
        )
        self.scratch = self.core.copy()
        self.forms = Forms(self.scratch, *self.recession.endless_directions())

    def bounded(self, column: int, up: bool, value: int, fact: Fact) -> ProvenLp:
        """Its LP with the bound that `fact` states."""
        problem, facts = self.lp
        lower, upper = list(problem.lower), list(problem.upper)
        proofs = replace(facts, lower=list(facts.lower), upper=list(facts.upper))
        (lower if up else upper)[column] = fmpq(value)
        (proofs.lower if up else proofs.upper)[column] = fact
        return ProvenLp(replace(problem, lower=lower, upper=upper), proofs)
