"""What the incumbent lets one stage of the search discard.

Where every objective value is a multiple of some granularity g, a better point is better by a whole
g. The proof takes that as one side of a split on `cost'x / g`, whose other side holds no better
point.
"""

from __future__ import annotations

import math
from itertools import compress
from operator import not_
from typing import NamedTuple

from flint import fmpq, fmpz

from safemip.model.numbers import ONE, double_above, from_double
from safemip.model.problem import Problem
from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.state.incumbent import Incumbent
from safemip.search.state.stage import Stage


def granularity(problem: Problem) -> fmpq | None:
    """The largest number that divides `cost'x` at every integer point, if there is one."""
    if any(compress(problem.cost, map(not_, problem.integer))):
        return None
    numerator, denominator = fmpz(0), fmpz(1)
    for cost in {id(cost): cost for cost in problem.cost}.values():  # Equal costs are mostly one.
        numerator, denominator = numerator.gcd(cost.p), denominator.lcm(cost.q)
    return fmpq(numerator, denominator) if numerator else None


class ObjectiveSplit(NamedTuple):
    better: Fact
    no_better: Fact
    premises: list[tuple[Fact, fmpq]]
    """Weighted facts by which, under `no_better`, no original point beats the incumbent."""


class Cutoff:
    """All values here are of the stage's `cost'x`, without its constant.

    Each split that it makes is added to `splits`, and must be discharged at the end.
    """

    def __init__(
        self,
        stage: Stage,
        incumbent: Incumbent,
        original_log: ProofLog,
        splits: list[ObjectiveSplit] | None = None,
    ) -> None:
        self.stage = stage
        self.granularity = granularity(stage.problem)
        self.best: fmpq | None = None
        """The incumbent's value to beat. A node whose bound reaches it is closed."""
        self.limit: fmpq | None = None
        """A node whose bound is strictly above this is refuted by `fact`."""
        self.fact: Fact = NO_FACT
        self.best_above = math.inf
        self.limit_above = math.inf
        self.splits = [] if splits is None else splits
        self.original_log = original_log
        self.lazy = incumbent.lazy
        self._incumbent = incumbent
        self._seen: fmpq | None = None

    def update(self) -> bool:
        """Follow the incumbent. True if it has improved."""
        value = self._incumbent.to_beat
        if value is self._seen or value is None:
            return False
        self._seen = value
        self.best = self.stage.from_original(value)
        self.best_above = double_above(self.best)
        if self.granularity is not None:
            self.limit = self.round_up(self.best) - self.granularity
        elif self._incumbent.is_partial and self.stage.log.active:
            return True  # No fact could state a limit, so a node must reach `best` to close.
        else:
            self.limit = self.best
        self.limit_above = double_above(self.limit)
        if self.stage.log.active:
            self.fact = self._state(value, self.limit)
        return True

    def round_up(self, bound: fmpq) -> fmpq:
        """The least objective value that is at least `bound`."""
        step = self.granularity
        return bound if step is None else step * (bound / step).ceil()

    def enough_for(self, value: fmpq) -> float:
        """A bound well under `value` that `round_up` takes there or beyond, or else infinity."""
        if self.granularity is None:
            return math.inf
        low = double_above(self.round_up(value) - self.granularity * fmpq(63, 64))
        return low if low < math.inf and from_double(low) < value else math.inf

    def claim_rounded(self, bound: fmpq, fact: Fact) -> Fact:
        """From the fact `cost'x >= bound`, the fact `cost'x >= round_up(bound)`."""
        step, log = self.granularity, self.stage.log
        if step is None:
            return fact
        rounded = self.round_up(bound)
        whole = log.derive(*self._form(1 / step), rounded / step, [(fact, 1 / step)], rounded=True)
        return log.derive_objective(rounded, [(whole, step)])

    def refute(self, bound_fact: Fact) -> Fact:
        """An absurd fact, from one that bounds `cost'x` strictly above `limit`."""
        return self.stage.log.refute([(bound_fact, ONE), (self.fact, ONE)])

    def _state(self, value: fmpq, limit: fmpq) -> Fact:
        log, step = self.stage.log, self.granularity
        if step is None:
            solution = self.original_log.cutoff(value - self._incumbent.problem.offset)
            premises = [(solution, ONE), *self.stage.objective_links()]
            weights = [(fact, weight / self.stage.scale) for fact, weight in premises]
        else:
            better = log.assume(*self._form(-1 / step), -limit / step)
            no_better = log.assume(*self._form(1 / step), limit / step + 1)
            premises = [(no_better, step * self.stage.scale), *self.stage.objective_links()]
            self.splits.append(ObjectiveSplit(better, no_better, premises))
            weights = [(better, step)]
        return log.derive(*self._form(-ONE), -limit, weights)

    def _form(self, factor: fmpq) -> tuple[list[int], list[fmpq]]:
        cost = self.stage.problem.cost
        columns = [j for j, c in enumerate(cost) if c]
        return columns, [factor * cost[j] for j in columns]
