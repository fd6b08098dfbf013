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
    extended, first, definitions = log.define(forms)
    kept = [j for j in range(count) if j not in gone]
    place = {j: k for k, j in enumerate([*kept, *range(count, count + len(forms))])}

    def substitute(cols: Iterable[int], coefs: Iterable[fmpq]) -> Affine:
        terms: dict[int, fmpq] = defaultdict(fmpq)
        constant = ZERO
        for j, a in zip(cols, coefs, strict=True):
            way = gone.get(j) or Affine({j: ONE}, ZERO)
            constant += a * way.constant
            for k, b in way.terms.items():
                terms[k] += a * b
        return Affine(_nonzero(terms, terms.values()), constant)

    def defining(terms: dict[int, fmpq], sign: int) -> list[tuple[Fact, fmpq]]:
        """The definitions whose sum trades the old columns for these terms, times `sign`."""
        return [
            (definitions[k - count][sign * a < 0], abs(a)) for k, a in terms.items() if k >= count
        ]

    objective = substitute(range(count), problem.cost)
    lower, upper = (
        [
            _bound(problem, facts, extended, count + k, form, likeness, pair[sign < 0], sign)
            for k, (form, likeness, pair) in enumerate(
                zip(forms, likenesses, definitions, strict=True)
            )
        ]
        for sign in (1, -1)
    )
    changed = Problem(
        [objective.terms.get(j, ZERO) for j in place],
        [problem.lower[j] for j in kept] + [bound for bound, _ in lower],
        [problem.upper[j] for j in kept] + [bound for bound, _ in upper],
        [problem.integer[j] for j in kept] + [True] * len(forms),
        [], [], [], [],
        offset=problem.offset + objective.constant,
    )  # fmt: skip
    proofs = Facts(
        [facts.lower[j] for j in kept] + [fact for _, fact in lower],
        [facts.upper[j] for j in kept] + [fact for _, fact in upper],
        [], [],
    )  # fmt: skip
    sides = zip(problem.lhs, problem.rhs, facts.lhs, facts.rhs, strict=True)
    for cols, coefs, (low, high, low_fact, high_fact) in (
        *zip(problem.row_cols, problem.row_coefs, sides, strict=True),
        *(
            ([j], [ONE], (problem.lower[j], problem.upper[j], facts.lower[j], facts.upper[j]))
            for j in gone
        ),
    ):
        is_touched = not gone.keys().isdisjoint(cols)
        terms, constant = substitute(cols, coefs) if is_touched else (_nonzero(cols, coefs), ZERO)
        changed.row_cols.append([place[j] for j in terms])
        changed.row_coefs.append(list(terms.values()))
        for sign, side, fact, new_sides, new_facts in (
            (1, low, low_fact, changed.lhs, proofs.lhs),
            (-1, high, high_fact, changed.rhs, proofs.rhs),
        ):
            if side is not None and is_touched:
                side -= constant
                premises = [(fact, ONE), *defining(terms, sign)]
                fact = extended.derive(
                    terms, [sign * a for a in terms.values()], sign * side, premises
                )
            new_sides.append(side)
            new_facts.append(fact)
    traded = {j: problem.cost[j] for j in gone}
    traded.update({k: -a for k, a in objective.terms.items() if k >= count})
    link = extended.derive(
        traded, traded.values(), objective.constant, defining(objective.terms, -1)
    )
    ways = {
        j: Affine({place[k]: a for k, a in way.terms.items()}, way.constant)
        for j, way in gone.items()
    }
    view = extended.restrict(list(place), changed.cost)
    return Changed(changed, proofs, view, Change(count, forms, ways, first, link))


def _bound(
    problem: Problem, facts: Facts, log: ProofLog,
    column: int, form: Affine, likeness: Weights, definition: Fact, sign: int,
) -> tuple[fmpq | None, Fact]:  # fmt: skip
    """The lower bound of a new column, or its upper one: equations cancel most of its form, and
    the old bounds the rest."""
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
    premises = [(definition, ONE), *equation.premises(sign)]
    return value, log.derive([column], [sign], sign * value, premises, bounds)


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
