"""What sums of equations yield: new rows, and bounds from a column's residue."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

from flint import fmpq

from safemip.model.numbers import ZERO
from safemip.model.problem import Problem
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import ProofLog
from safemip.search.lattice.plan import Congruence, Weights


class EquationSum:
    """The equation `terms'x = side`. It omits fixed columns, and rows that are no equations."""

    def __init__(self, problem: Problem, facts: Facts, weights: Weights) -> None:
        total: dict[int, fmpq] = defaultdict(fmpq)
        self.side = ZERO
        self._rows: list[tuple[Fact, Fact, fmpq]] = []
        for i, weight in weights.items():
            if (side := problem.lhs[i]) is not None and side == problem.rhs[i]:
                self._rows.append((facts.lhs[i], facts.rhs[i], weight))
                self.side += weight * side
                for j, a in zip(problem.row_cols[i], problem.row_coefs[i], strict=True):
                    total[j] += weight * a
        self.terms: dict[int, fmpq] = {}
        self.bounds: list[Fact] = []
        for j, a in total.items():
            if (value := problem.lower[j]) is not None and value == problem.upper[j]:
                self.side -= a * value
                self.bounds += (facts.lower[j], facts.upper[j])
            elif a:
                self.terms[j] = a

    def premises(self, factor: fmpq | int) -> list[tuple[Fact, fmpq]]:
        """With `bounds`, they give `factor * terms'x >= factor * side`."""
        return [(low if factor * w > 0 else high, abs(factor * w)) for low, high, w in self._rows]


def with_sums(
    problem: Problem, facts: Facts, log: ProofLog, sums: list[Weights]
) -> tuple[Problem, Facts]:
    """The problem with each sum as one more row."""
    rows = [EquationSum(problem, facts, weights) for weights in sums]
    lhs, rhs = (
        [
            log.derive(
                row.terms, [sign * a for a in row.terms.values()], sign * row.side,
                row.premises(sign), row.bounds,
            )
            for row in rows
        ]
        for sign in (1, -1)
    )  # fmt: skip
    extended = replace(
        problem,
        row_cols=problem.row_cols + [list(row.terms) for row in rows],
        row_coefs=problem.row_coefs + [list(row.terms.values()) for row in rows],
        lhs=problem.lhs + [row.side for row in rows],
        rhs=problem.rhs + [row.side for row in rows],
    )
    return extended, replace(facts, lhs=facts.lhs + lhs, rhs=facts.rhs + rhs)


def with_residues(
    problem: Problem, facts: Facts, log: ProofLog, congruences: list[Congruence]
) -> tuple[Problem, Facts]:
    """The problem with the bounds that these congruences tighten.

    A sum reads `a x + f = b`, with `0 < a < 1` and an integer form `f`. So `x >= l` gives
    `f <= floor(b - a l)`, and that gives `x` a bound again. The upper bound is the mirror image.
    """
    bounds = {1: list(problem.lower), -1: list(problem.upper)}
    proofs = {1: list(facts.lower), -1: list(facts.upper)}
    for weights, column in congruences:
        row = EquationSum(problem, facts, weights)
        coefficient = row.terms.get(column, ZERO)
        form = {**row.terms, column: fmpq(coefficient.floor())}
        a = coefficient - form[column]
        if not a or not all(problem.integer[j] and c.q == 1 for j, c in form.items()):
            continue
        for sign in (1, -1):
            if (old := bounds[sign][column]) is None:
                continue
            least = fmpq((sign * (a * old - row.side)).ceil())
            new = (row.side + sign * least) / a
            if new != old:
                premises = [*row.premises(-sign), (proofs[sign][column], a)]
                coefs = [-sign * c for c in form.values()]
                rounded = log.derive(form, coefs, least, premises, row.bounds, rounded=True)
                premises = [*row.premises(sign / a), (rounded, 1 / a)]
                proofs[sign][column] = log.derive(
                    [column], [sign], sign * new, premises, row.bounds
                )
                bounds[sign][column] = new
    return (
        replace(problem, lower=bounds[1], upper=bounds[-1]),
        replace(facts, lower=proofs[1], upper=proofs[-1]),
    )
