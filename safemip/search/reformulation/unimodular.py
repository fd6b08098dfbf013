"""Replaces integer columns `x` by `y = V (x - origin)`.

If `V` and its inverse are integer matrices, the integer points correspond one to one. That is
checked here, so it does not matter who chose `V`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import flint
from flint import fmpq

from safemip.model.numbers import ONE, ZERO
from safemip.model.problem import Problem
from safemip.proof.facts import Fact, Facts
from safemip.proof.log import NO_FACT, ProofLog
from safemip.search.lattice.plan import NewColumns, Weights
from safemip.search.reformulation.change import Affine, Change, Changed
from safemip.search.reformulation.equations import EquationSum

_Side = tuple[fmpq | None, Fact]

_LOOSEST = 2**30  # a bound beyond this would only blur the safe bound


def change_basis(
    problem: Problem, facts: Facts, log: ProofLog, blocks: list[NewColumns]
) -> Changed:
    """A block is ignored unless it is such a change, of columns that no earlier block took."""
    count = problem.num_cols
    forms: list[Affine] = []
    gone: dict[int, Affine] = {}
    likenesses: list[Weights] = []
    for columns, rows, origin, sums in blocks:
        if (inverse := _inverse(problem, gone, columns, rows, origin)) is not None:
            likenesses += [*sums, *[{}] * len(columns)][: len(columns)]
            new = range(count + len(forms), count + len(forms) + len(columns))
            for j, row, back, start in zip(columns, rows, inverse, origin, strict=True):
                shift = sum(a * value for a, value in zip(row, origin, strict=True))
                forms.append(Affine(_nonzero(columns, row), fmpq(-shift)))
                gone[j] = Affine(_nonzero(new, back), fmpq(start))
    return _Substitution(problem, facts, log, forms, gone).carry_out(likenesses)


class _Substitution:
    """Until the result is put together, the new columns are numbered after the old."""

    def __init__(
        self,
        problem: Problem,
        facts: Facts,
        log: ProofLog,
        forms: list[Affine],
        gone: dict[int, Affine],
    ) -> None:
        self._problem, self._facts, self._forms, self._gone = problem, facts, forms, gone
        self._count = count = problem.num_cols
        self._log, self._first, self._definitions = log.define(forms)
        self._kept = [j for j in range(count) if j not in gone]
        self._place = {j: k for k, j in enumerate([*self._kept, *range(count, count + len(forms))])}

    def carry_out(self, likenesses: list[Weights]) -> Changed:
        problem, facts, place = self._problem, self._facts, self._place
        objective = self._substitute(range(self._count), problem.cost)
        cost = [objective.terms.get(j, ZERO) for j in place]
        integer = [problem.integer[j] for j in self._kept] + [True] * len(self._forms)
        result = Problem(cost, [], [], integer, [], [], [], [], problem.offset + objective.constant)
        proofs = Facts([], [], [], [])
        for sign, old, old_facts, new, new_facts in (
            (1, problem.lower, facts.lower, result.lower, proofs.lower),
            (-1, problem.upper, facts.upper, result.upper, proofs.upper),
        ):
            bounds = [(old[j], old_facts[j]) for j in self._kept]
            bounds += [self._bound(k, likeness, sign) for k, likeness in enumerate(likenesses)]
            new += [bound for bound, _ in bounds]
            new_facts += [fact for _, fact in bounds]
        for i, row in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
            sides = (problem.lhs[i], facts.lhs[i]), (problem.rhs[i], facts.rhs[i])
            self._add_row(result, proofs, *row, *sides)
        for j in self._gone:
            sides = (problem.lower[j], facts.lower[j]), (problem.upper[j], facts.upper[j])
            self._add_row(result, proofs, [j], [ONE], *sides)
        ways = {
            j: Affine({place[k]: a for k, a in way.terms.items()}, way.constant)
            for j, way in self._gone.items()
        }
        change = Change(self._count, self._forms, ways, self._first, self._link(objective))
        return Changed(result, proofs, self._log.restrict(list(place), cost), change)

    def _substitute(self, cols: Iterable[int], coefs: Iterable[fmpq]) -> Affine:
        terms: dict[int, fmpq] = defaultdict(fmpq)
        constant = ZERO
        for j, a in zip(cols, coefs, strict=True):
            if (way := self._gone.get(j)) is None:
                terms[j] = a
            else:
                constant += a * way.constant
                for k, b in way.terms.items():
                    terms[k] += a * b
        return Affine({j: a for j, a in terms.items() if a}, constant)

    def _defining(self, terms: dict[int, fmpq], sign: int) -> list[tuple[Fact, fmpq]]:
        """The definitions whose sum trades the old columns for these terms, times `sign`."""
        new = ((k - self._count, a) for k, a in terms.items() if k >= self._count)
        return [(self._definitions[k][sign * a < 0], abs(a)) for k, a in new]

    def _add_row(
        self, result: Problem, proofs: Facts, cols: list[int], coefs: list[fmpq], *sides: _Side
    ) -> None:
        terms, constant = self._substitute(cols, coefs)
        result.row_cols.append([self._place[j] for j in terms])
        result.row_coefs.append(list(terms.values()))
        for sign, (side, fact), new, new_facts in zip(
            (1, -1), sides, (result.lhs, result.rhs), (proofs.lhs, proofs.rhs), strict=True
        ):
            if side is not None and not self._gone.keys().isdisjoint(cols):
                side -= constant
                premises = [(fact, ONE), *self._defining(terms, sign)]
                signed = [sign * a for a in terms.values()]
                fact = self._log.derive(terms, signed, sign * side, premises)
            new.append(side)
            new_facts.append(fact)

    def _link(self, objective: Affine) -> Fact:
        traded = {j: self._problem.cost[j] for j in self._gone}
        traded.update({k: -a for k, a in objective.terms.items() if k >= self._count})
        premises = self._defining(objective.terms, -1)
        return self._log.derive(traded, traded.values(), objective.constant, premises)

    def _bound(self, k: int, likeness: Weights, sign: int) -> _Side:
        """The lower bound of a new column, or its upper one: equations cancel most of its form,
        and the old bounds the rest."""
        problem, facts, form = self._problem, self._facts, self._forms[k]
        equation = EquationSum(problem, facts, likeness)
        value, bounds = form.constant + equation.side, list(equation.bounds)
        for j in form.terms.keys() | equation.terms.keys():
            if a := form.terms.get(j, ZERO) - equation.terms.get(j, ZERO):
                bound = (problem.lower if sign * a > 0 else problem.upper)[j]
                if bound is None:
                    return None, NO_FACT
                value += a * bound
                bounds.append((facts.lower if sign * a > 0 else facts.upper)[j])
        if abs(value) > _LOOSEST:
            return None, NO_FACT
        premises = [(self._definitions[k][sign < 0], ONE), *equation.premises(sign)]
        return value, self._log.derive([self._count + k], [sign], sign * value, premises, bounds)


def _inverse(
    problem: Problem,
    gone: Iterable[int],
    columns: list[int],
    rows: list[list[int]],
    origin: list[int],
) -> list[list[fmpq]] | None:
    size = len(columns)
    fresh = {j for j in columns if 0 <= j < problem.num_cols and problem.integer[j]} - {*gone}
    vectors = [*rows, origin]
    if not 0 < size == len(fresh) == len(rows) or any(len(vector) != size for vector in vectors):
        return None
    if not all(type(a) is int for vector in vectors for a in vector):
        return None
    matrix = flint.fmpz_mat(rows)
    inverse: list[list[fmpq]] | None = matrix.inv().tolist() if abs(matrix.det()) == 1 else None
    return inverse


def _nonzero(columns: Iterable[int], coefs: Iterable[fmpq | int]) -> dict[int, fmpq]:
    return {j: fmpq(a) for j, a in zip(columns, coefs, strict=True) if a}
