"""Random claims in doubles hold up to the exact limit that plain rational arithmetic gives."""

import math
import random

import pytest
from flint import fmpq

from safemip.model.errors import ProofError
from safemip.model.numbers import double_below, nearest_double
from safemip.proof.facts import Facts
from safemip.proof.writing import rational
from safemip.verify import verify_certificate
from tests.proof.inspected import Recorder, staged
from tests.proof.models import accepted, build, exact

NUMBERS = {
    "small": lambda rng: rng.randint(-3, 3),
    "large": lambda rng: rng.randint(-(2**52), 2**52),
    "doubles": lambda rng: rng.gauss(0, 1) * 2.0 ** rng.randint(-20, 20),
    "decimals": lambda rng: fmpq(rng.randint(-999, 999), rng.choice([1, 3, 10, 1000, 10**9])),
    "printed": lambda rng: fmpq(rng.randint(-(10**17), 10**17), 10 ** rng.randint(14, 21)),
    "printed and tiny": lambda rng: fmpq(
        rng.randint(-(10**17), 10**17), 10 ** rng.choice([17, 30, 34])
    ),
    "fractions": lambda rng: fmpq(rng.randint(-(10**6), 10**6), rng.randint(1, 10**5)),
    "long": lambda rng: rng.randint(-(2**200), 2**200) >> rng.randint(0, 140),
    "extreme": lambda rng: rng.gauss(0, 1) * 10.0 ** rng.randint(-90, 90),
}


class Case:
    """A random boxed problem with a weighted sum of its facts."""

    def __init__(self, kind, seed):
        self.rng = rng = random.Random(seed)
        number = NUMBERS[kind]
        self.columns = range(rng.randint(1, 14))
        rows = [[number(rng) * (rng.random() < 0.7) for _ in self.columns] for _ in range(5)]
        sides = [-abs(number(rng)) for _ in rows]
        self.problem = build(
            [number(rng) for _ in self.columns],
            [(-abs(number(rng)), abs(number(rng))) for _ in self.columns],
            [(b, row, rng.choice([b, 1])) for b, row in zip(sides, rows, strict=True) if any(row)],
            [rng.random() < 0.5 for _ in self.columns],
        )
        self.log = Recorder(self.problem)
        facts = Facts.original(self.problem)
        self.bounds = facts.lower + facts.upper
        self.weights = [
            (rng.choice(self.bounds + 4 * (facts.lhs + facts.rhs)), self._weight(kind))
            for _ in range(rng.randint(1, 7))
        ]
        self.coefs, self.rhs = [fmpq(0) for _ in self.columns], fmpq(0)
        for fact, weight in self.weights:
            self._add(fact, exact(weight) * (-1 if fact % 2 else 1))
        self.premises = staged(self.log, self.weights, self.bounds)

    def _weight(self, kind):
        rng = self.rng
        return rng.choice([0.0, 1.0, 2.0, 0.5 if kind == "small" else rng.random(), rng.random()])

    def _add(self, fact, weight):
        problem, index = self.problem, fact // 2
        if index < problem.num_cols:
            self.coefs[index] += weight
            self.rhs += weight * (problem.upper if fact % 2 else problem.lower)[index]
            return
        index -= problem.num_cols
        self.rhs += weight * (problem.rhs if fact % 2 else problem.lhs)[index]
        for j, a in zip(problem.row_cols[index], problem.row_coefs[index], strict=True):
            self.coefs[j] += weight * a

    def limit(self, target):
        """The best right side for the dense coefficients `target`."""
        gaps = [exact(t) - a for t, a in zip(target, self.coefs, strict=True)]
        box = zip(gaps, self.problem.lower, self.problem.upper, strict=True)
        return self.rhs + sum(min(gap * low, gap * high) for gap, low, high in box)

    def bound_limit(self, j):
        """The best right side for `x_j`, or for `-x_j` if its coefficient is negative."""
        alone = [a if k == j else 0 for k, a in enumerate(self.coefs)]
        limit = self.limit(alone) / abs(self.coefs[j])
        return fmpq(limit.ceil()) if self.problem.integer[j] else limit

    def claim_bound(self, j, rhs):
        upper = self.coefs[j] < 0
        return self.premises.claim_bound(j, upper, -rhs if upper else rhs)

    def certify(self, facts, path):
        """Write a certificate that uses `facts`, and have it checked."""
        self.log.write_facts(path, facts)
        assert verify_certificate(path, self.problem).valid

    def refuses(self, fact, path):
        """Or proves it after all, since rounded weights may happen to be the better ones."""
        try:
            self.certify([fact], path)
        except ProofError as error:
            assert f"fact {fact}" in str(error)
            return True
        return False


def beyond(value):
    return math.nextafter(value, math.inf)


def cases(kind):
    return (Case(kind, seed) for seed in range(30))


@pytest.fixture
def refusals():
    """Whether each claim just past its limit was refused, as many must be."""
    refused = []
    yield refused
    assert sum(refused) > len(refused) / 5


@pytest.mark.parametrize("kind", NUMBERS)
def test_bounds_hold_up_to_their_limit(kind, tmp_path, refusals):
    for case in cases(kind):
        columns = [j for j in case.columns if case.coefs[j] and case.rng.random() < 0.8]
        limits = [double_below(case.bound_limit(j)) for j in columns]
        slack = case.rng.choice([0, 0.01])
        facts = [
            case.claim_bound(j, limit - slack * abs(limit))
            for j, limit in zip(columns, limits, strict=True)
        ]
        case.log.check()
        case.certify(facts, tmp_path / "a.vipr")
        for j, limit in list(zip(columns, limits, strict=True))[:2]:
            refusals.append(case.refuses(case.claim_bound(j, beyond(limit)), tmp_path / "a.vipr"))


@pytest.mark.parametrize("kind", NUMBERS)
def test_rows_and_objectives_hold_up_to_their_limit(kind, tmp_path, refusals):
    for case in cases(kind):
        row = [nearest_double(a) * (case.rng.random() < 0.7) for a in case.coefs]
        limit = double_below(case.limit(row))
        value = double_below(case.limit(case.problem.cost))
        coefs = dict(enumerate(row))
        facts = [case.premises.claim_row(coefs, limit), case.premises.claim_objective(value)]
        assert case.log.statement(facts[0]) == (
            {j: exact(a) for j, a in coefs.items() if a},
            exact(limit),
        )
        case.certify(facts, tmp_path / "a.vipr")
        refusals.append(
            case.refuses(case.premises.claim_row(coefs, beyond(limit)), tmp_path / "a.vipr")
        )
        refusals.append(
            case.refuses(case.premises.claim_objective(beyond(value)), tmp_path / "a.vipr")
        )


@pytest.mark.parametrize("kind", ["small", "doubles", "decimals"])
def test_rounded_rows_hold_up_to_the_next_integer(kind, tmp_path, refusals):
    for case in cases(kind):
        row = [case.rng.randint(-3, 3) * integer for integer in case.problem.integer]
        limit = double_below(fmpq(case.limit(row).ceil()))
        coefs = dict(enumerate(row))
        case.certify([case.premises.claim_row(coefs, limit, True)], tmp_path / "a.vipr")
        refusals.append(
            case.refuses(case.premises.claim_row(coefs, beyond(limit), True), tmp_path / "a.vipr")
        )


@pytest.mark.parametrize("kind", NUMBERS)
def test_contradictions_hold_by_any_margin_and_not_without(kind, tmp_path, refusals):
    for case in cases(kind):
        bound = case.limit(case.problem.cost)
        margin = (abs(bound) + 1) / fmpq(10) ** case.rng.choice([0, 3, 9, 14, 60])
        negated = [-c for c in case.problem.cost]
        facts = []
        for rhs in (margin - bound, -bound):
            cutoff = case.log.assume(case.columns, negated, rhs)
            facts.append(staged(case.log, [*case.weights, (cutoff, 1)], case.bounds).claim_absurd())
        assert case.log.statement(facts[0]).coefs == {}
        if any(negated) or bound >= 0:
            refusals.append(case.refuses(facts[1], tmp_path / "a.vipr"))


@pytest.mark.parametrize("kind", NUMBERS)
def test_rounded_weights_give_valid_contradictions(kind, tmp_path):
    for case in cases(kind):
        problem, bound = case.problem, case.limit(case.problem.cost)
        margin = (abs(bound) + 1) / fmpq(10) ** case.rng.choice([0, 3, 9, 14, 60])
        problem.row_cols.append([j for j in case.columns if problem.cost[j]])
        problem.row_coefs.append([c for c in problem.cost if c])
        problem.lhs.append(None)
        problem.rhs.append(bound - margin)
        log, cutoff = Recorder(problem), Facts.original(problem).rhs[-1]
        absurd = staged(log, [*case.weights, (cutoff, 1)], case.bounds).claim_absurd()
        log.write(tmp_path / "a.vipr", absurd, None, None)
        assert accepted(tmp_path / "a.vipr", problem).claim == "infeasible"


def test_ordinary_claims_need_no_rational_arithmetic(monkeypatch):
    monkeypatch.delattr(rational.Premises, "__init__")
    for case in cases("small"):
        for j in case.columns:
            if case.coefs[j]:
                case.claim_bound(j, double_below(case.bound_limit(j) - fmpq(1, 8)))
        fact = case.premises.claim_objective(double_below(case.limit(case.problem.cost)))
        case.log.check()
        assert case.log.assumptions(fact) == frozenset()


@pytest.mark.parametrize("kind", ["printed", "printed and tiny"])
def test_claims_with_room_on_long_decimals_need_none_either(kind, monkeypatch, tmp_path):
    monkeypatch.delattr(rational.Premises, "__init__")
    checked = 0
    for case in cases(kind):
        if all(weight for _, weight in case.weights) and len(case.weights) > 1:
            limit = case.limit(case.problem.cost)
            value = double_below(limit - (1 + abs(limit)) / 1000)
            case.certify([case.premises.claim_objective(value)], tmp_path / "a.vipr")
            checked += 1
    assert checked >= 5


@pytest.mark.parametrize("rhs", [fmpq(1, 10**9), -1])
def test_a_row_without_columns_follows_from_rounded_weights(rhs, tmp_path):
    problem = build([0], [(0, 1)], [(4, [3], None), (9, [7], None)])
    log, facts = Recorder(problem), Facts.original(problem)
    fact = log.derive([], [], rhs, list(zip(facts.lhs, map(exact, (0.1, 0.7)), strict=True)))
    log.write_facts(tmp_path / "a.vipr", [fact])
    assert verify_certificate(tmp_path / "a.vipr", problem).valid
