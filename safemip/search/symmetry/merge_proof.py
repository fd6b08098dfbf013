"""Derives a merged problem, whose sums are columns that the log defines.

Each of its bounds and sides is a sum of the input's, with definitions that trade the columns for
their sums. So it is a relaxation, and a certificate need not know that it loses nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq

from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import ProofLog
from safemip.search.symmetry.merging import Merge, Merged


def derive_merge(
    source: Problem, facts: Facts, log: ProofLog, merged: Merged
) -> tuple[Facts, ProofLog, Merge]:
    """The facts and the log of the merged problem, and its `Merge` with the log's numbers."""
    problem, merge, rows = merged
    sums = _Sums(merge, log)
    result = Facts([], [], [], [])
    for sign, bounds, old, new in (
        (1, problem.lower, facts.lower, result.lower),
        (-1, problem.upper, facts.upper, result.upper),
    ):
        for k, parts in enumerate(sums.parts):
            new.append(sums.add_up([old[j] for j in parts], sign, [k], [ONE], bounds[k]))
    for sign, sides, old, new in (
        (1, problem.lhs, facts.lhs, result.lhs),
        (-1, problem.rhs, facts.rhs, result.rhs),
    ):
        for k, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
            new.append(sums.add_up([old[i] for i in rows[k]], sign, cols, coefs, sides[k]))
    merge = merge._replace(first_defined=sums.first, objective_link=sums.link(source.cost))
    return result, sums.view(problem.cost), merge


class _Sums:
    """Columns are numbered as in the merged problem."""

    def __init__(self, merge: Merge, log: ProofLog) -> None:
        sums, columns = merge.sums, merge.columns
        forms = [(dict.fromkeys(parts, ONE), ZERO) for parts in sums]
        self._log, self.first, definitions = log.define(forms)
        number = {parts[0]: k for k, parts in enumerate(sums)}
        self.parts = [sums[number[j]] if j in number else (j,) for j in columns]
        """The input's columns behind each."""
        self._logged = [merge.inputs + number[j] if j in number else j for j in columns]
        self._definitions = {
            k: definitions[number[j]] for k, j in enumerate(columns) if j in number
        }

    def add_up(
        self, facts: list[Fact], sign: int, cols: list[int], coefs: list[fmpq], side: fmpq | None
    ) -> Fact:
        """The fact of a side, from those that add up to it over the input's columns."""
        if side is None or self._definitions.keys().isdisjoint(cols):
            return facts[0]
        signed = [sign * a for a in coefs]
        premises = [(fact, ONE) for fact in facts] + self._trades(zip(cols, signed, strict=True))
        return self._log.derive([self._logged[k] for k in cols], signed, sign * side, premises)

    def link(self, cost: Sequence[fmpq]) -> Fact:
        """That the columns cost at least as much as their sums."""
        costs = {k: cost[self.parts[k][0]] for k in self._definitions}
        terms = {j: c for k, c in costs.items() for j in self.parts[k]}
        terms |= {self._logged[k]: -c for k, c in costs.items()}
        premises = self._trades((k, -c) for k, c in costs.items())
        return self._log.derive(terms, terms.values(), ZERO, premises)

    def view(self, cost: Sequence[fmpq]) -> ProofLog:
        return self._log.restrict(self._logged, cost)

    def _trades(self, terms: Iterable[tuple[int, fmpq]]) -> list[tuple[Fact, fmpq]]:
        """The definitions that bring in these multiples of the sums, in place of their parts."""
        return [(self._definitions[k][a < 0], abs(a)) for k, a in terms if k in self._definitions]
