"""The remedies in rational arithmetic: the exact duals of a basis, and the exact LP."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, cast

import numpy as np
from flint import fmpq

from safemip.bounds.box import Box
from safemip.bounds.rows import Rows
from safemip.lp.checks import dual_bound
from safemip.lp.solve import LpSolution
from safemip.model.numbers import ONE, ZERO, from_double
from safemip.model.problem import Point, Problem
from safemip.proof import denominators
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog


class RelaxationUnbounded(Exception):
    """An exact LP is unbounded, so the problem is either unbounded or infeasible.

    With switches, the ray suits either the given point of the original problem, or else any.
    """

    def __init__(self, point: Point | None = None) -> None:
        super().__init__(point)
        self.point = point


class Inequality(NamedTuple):
    """`coefs'x >= side`, with its fact."""

    cols: list[int]
    coefs: list[fmpq]
    side: fmpq
    fact: Fact


class ProvenLp(NamedTuple):
    """An LP with a fact behind each of its bounds and sides."""

    problem: Problem
    facts: Facts

    def with_cuts(
        self, rows: Rows, chosen: Sequence[int], rounded: Mapping[int, Inequality] | None = None
    ) -> ProvenLp:
        """This LP with those of `rows`. They are exactly their doubles, or by id are `rounded`."""
        problem, facts = self.problem, self.facts
        cuts, exact = [rows.row(i) for i in chosen], cache(from_double)
        ids = rows.ids() if rounded else None
        coefs = [
            rounded[ids[i]].coefs
            if ids and rounded and ids[i] in rounded
            else list(map(exact, cut[1]))
            for i, cut in zip(chosen, cuts, strict=True)
        ]
        return ProvenLp(
            replace(
                problem,
                row_cols=problem.row_cols + [cut[0] for cut in cuts],
                row_coefs=problem.row_coefs + coefs,
                lhs=problem.lhs + [_exact_or_none(cut[2]) for cut in cuts],
                rhs=problem.rhs + [_exact_or_none(cut[3]) for cut in cuts],
            ),
            replace(
                facts,
                lhs=facts.lhs + [cut[4] for cut in cuts],
                rhs=facts.rhs + [cut[5] for cut in cuts],
            ),
        )

    def with_cutoff(self, limit: fmpq, fact: Fact) -> ProvenLp:
        """This LP with the row `cost'x <= limit`."""
        cost = self.problem.cost
        cols = [j for j, c in enumerate(cost) if c]
        return self.with_rows([Inequality(cols, [-cost[j] for j in cols], -limit, fact)])

    def with_combination(self, log: ProofLog, y: Sequence[fmpq]) -> ProvenLp:
        """This LP with the sum of its rows by the Farkas multipliers `y` as one more."""
        problem = self.problem
        _, reduced = dual_bound(problem, y, [ZERO] * problem.num_cols)
        cols = [j for j, r in enumerate(reduced) if r]
        coefs, side = [-reduced[j] for j in cols], ZERO
        for weight, low, high in zip(y, problem.lhs, problem.rhs, strict=True):
            if weight:
                side += weight * cast(fmpq, low if weight > 0 else high)
        fact = log.derive(cols, coefs, side, self.premises(y, ())[0])
        return self.with_rows([Inequality(cols, coefs, side, fact)])

    def with_rows(self, rows: Sequence[Inequality]) -> ProvenLp:
        problem, facts = self.problem, self.facts
        return ProvenLp(
            replace(
                problem,
                row_cols=problem.row_cols + [row.cols for row in rows],
                row_coefs=problem.row_coefs + [row.coefs for row in rows],
                lhs=[*problem.lhs, *(row.side for row in rows)],
                rhs=[*problem.rhs, *(None for _ in rows)],
            ),
            replace(
                facts,
                lhs=facts.lhs + [row.fact for row in rows],
                rhs=facts.rhs + [NO_FACT] * len(rows),
            ),
        )

    def within(self, box: Box) -> ProvenLp:
        """This LP with the tighter bounds of `box` on its integer columns and those of switches."""
        lower, upper = list(self.problem.lower), list(self.problem.upper)
        lower_facts, upper_facts = list(self.facts.lower), list(self.facts.upper)
        box_lower, box_upper = box.bounds()
        box_lower_facts, box_upper_facts = box.facts()
        heard = np.array(self.problem.integer, bool)
        heard[[switch.column for switch in self.problem.switches]] = True
        exact = cache(from_double)
        for sign, bounds, facts, doubles, box_facts in (
            (1, lower, lower_facts, box_lower, box_lower_facts),
            (-1, upper, upper_facts, box_upper, box_upper_facts),
        ):
            columns = np.flatnonzero(heard & np.isfinite(doubles))
            for j, double in zip(columns.tolist(), doubles[columns].tolist(), strict=True):
                value, old = exact(double), bounds[j]
                if old is None or (value != old and (value > old if sign > 0 else value < old)):
                    bounds[j], facts[j] = value, box_facts[j]
        return ProvenLp(
            replace(self.problem, lower=lower, upper=upper),
            replace(self.facts, lower=lower_facts, upper=upper_facts),
        )

    def switched(self, log: ProofLog) -> ProvenLp:
        """This LP with the bound of each switch that its bounds have on."""
        problem, facts = self.problem, self.facts
        if not problem.switches:
            return self
        bounds = {False: list(problem.lower), True: list(problem.upper)}
        proofs = {False: list(facts.lower), True: list(facts.upper)}
        for switch in problem.switches:
            binary, off, column, upper, number = switch
            old = bounds[upper][column]
            if bounds[off == 1][binary] == 1 - off and (old is None or not switch.admits(old)):
                bounds[upper][column] = ZERO
                on = proofs[off == 1][binary]
                proofs[upper][column] = log.derive_by_switch(number, column, upper, on)
        return ProvenLp(
            replace(problem, lower=bounds[False], upper=bounds[True]),
            replace(facts, lower=proofs[False], upper=proofs[True]),
        )

    def premises(
        self, y: Sequence[fmpq], reduced: Sequence[fmpq]
    ) -> tuple[list[tuple[Fact, fmpq]], list[Fact]]:
        """The weighted rows and the bounds behind the dual bound of `y`."""
        facts = self.facts
        return (
            [(facts.lhs[i], v) if v > 0 else (facts.rhs[i], -v) for i, v in enumerate(y) if v],
            [facts.lower[j] if r > 0 else facts.upper[j] for j, r in enumerate(reduced) if r],
        )

    def claim_bound(
        self, log: ProofLog, value: fmpq, y: Sequence[fmpq], reduced: Sequence[fmpq]
    ) -> Fact:
        """The fact `cost'x >= value`, which the duals `y` prove."""
        if not log.active:
            return NO_FACT
        premises = self.premises(y, reduced)
        return denominators.derive_objective(log, self.problem.cost, value, *premises)

    def claim_infeasible(self, log: ProofLog, solution: LpSolution) -> Fact:
        """The absurd fact that an infeasible `solution` proves."""
        if not log.active:
            return NO_FACT
        if solution.farkas is None:
            return log.refute([(fact, ONE) for fact in self._crossed_facts()])
        _, reduced = dual_bound(self.problem, solution.farkas, [ZERO] * self.problem.num_cols)
        return denominators.refute(log, *self.premises(solution.farkas, reduced))

    def _crossed_facts(self) -> tuple[Fact, Fact]:
        problem, facts = self.problem, self.facts
        return next(
            (low_fact, high_fact)
            for low, high, low_fact, high_fact in zip(
                problem.lower + problem.lhs,
                problem.upper + problem.rhs,
                facts.lower + facts.lhs,
                facts.upper + facts.rhs,
                strict=True,
            )
            if low is not None and high is not None and low > high
        )


def _exact_or_none(value: float) -> fmpq | None:
    return from_double(value) if np.isfinite(value) else None
