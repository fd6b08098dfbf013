"""Propagation against the same deduction in rational arithmetic."""

import random
from fractions import Fraction

import pytest
from flint import fmpq

from safemip.bounds.float_lp import FloatLp
from safemip.bounds.rows import Rows
from safemip.model.numbers import from_double
from safemip.model.problem import Problem
from safemip.proof.facts import Facts
from safemip.search.propagation.propagators import StageData, open_domain
from tests.proof.inspected import Recorder


def domain_of(problem):
    lp, facts = FloatLp.from_problem(problem), Facts.original(problem)
    return open_domain(
        StageData(problem, facts, Rows.enclosing(problem, facts, lp), lp.cost), Recorder(problem)
    )[0]


def one_row(coefs, lhs, lower, upper, integer):
    cols = list(range(len(coefs)))
    return Problem([fmpq(0)] * len(cols), lower, upper, integer, [cols], [coefs], [lhs], [None])


def test_a_point_that_meets_its_row_exactly_is_never_cut_off():
    rng = random.Random(2)
    tightened = 0
    for _ in range(1000):
        n = rng.randint(1, 8)
        size = 10 ** rng.choice([0, 0, 9, 17])
        coefs = [fmpq(rng.randint(1, 99) * rng.choice([1, -1, size + 1]), 7) for _ in range(n)]
        integer = [rng.random() < 0.6 for _ in range(n)]
        point = [fmpq(rng.randint(-9, 9), 1 if whole else rng.choice([1, 3])) for whole in integer]
        lower = [x - 5 * (a > 0) for a, x in zip(coefs, point, strict=True)]
        upper = [x + 5 * (a < 0) for a, x in zip(coefs, point, strict=True)]
        (upper if coefs[0] > 0 else lower)[0] = rng.choice(
            [None, point[0], point[0] + 3 * (1 if coefs[0] > 0 else -1)]
        )
        lhs = sum(a * x for a, x in zip(coefs, point, strict=True))
        domain = domain_of(one_row(coefs, lhs, lower, upper, integer))
        assert domain.propagate()
        for low, x, high in zip(*domain.bounds()[:1], point, domain.bounds()[1], strict=True):
            assert float(low) <= Fraction(int(x.p), int(x.q)) <= float(high)
        domain.log.check()
        tightened += domain.trail_size > 0
    assert tightened > 900


def test_whole_data_give_a_continuous_column_its_exact_bound():
    coefs, upper = [fmpq(3), fmpq(850)], [fmpq(2000), fmpq(3)]
    domain = domain_of(one_row(coefs, fmpq(5100), [fmpq(0)] * 2, upper, [False, True]))
    assert domain.propagate()
    assert domain.bounds()[0][0] == 850


@pytest.mark.parametrize(
    ("coef", "bound"),
    [(1 + fmpq(1, 10**20), fmpq(1)), (fmpq(2**30 + 1), fmpq(2**30 + 1)), (fmpq(3), fmpq(1, 3))],
    ids=["a coefficient that only looks whole", "a product that rounds", "a fraction"],
)
def test_data_that_only_round_to_whole_numbers_do_not(coef, bound):
    lhs = (coef * bound).floor() + 1023
    problem = one_row(
        [fmpq(1), coef], fmpq(lhs), [fmpq(0)] * 2, [fmpq(2000), bound], [False, False]
    )
    domain = domain_of(problem)
    assert domain.propagate()
    assert 0 < fmpq(*domain.bounds()[0][0].as_integer_ratio()) <= lhs - coef * bound
    domain.log.check()


@pytest.fixture
def cover():
    """x + y + z >= 2 on binaries."""
    return domain_of(one_row([fmpq(1)] * 3, fmpq(2), [fmpq(0)] * 3, [fmpq(1)] * 3, [True] * 3))


def test_pop_undoes_what_followed_from_an_assumption(cover):
    cover.push()
    cover.assume(0, True, 0)
    assert cover.propagate()
    assert cover.bounds()[0].tolist() == [0, 1, 1]
    cover.pop()
    assert [side.tolist() for side in cover.bounds()] == [[0, 0, 0], [1, 1, 1]]


def test_a_conflict_rests_on_just_its_assumptions(cover):
    cover.push()
    assumptions = {cover.assume(0, True, 0), cover.assume(1, True, 0)}
    assert not cover.propagate()
    assert cover.log.assumptions(cover.conflict) == assumptions


def test_replaying_the_decisions_gives_the_same_bounds(cover):
    cover.push()
    cover.assume(2, True, 0)
    cover.propagate()
    decisions = cover.decisions(0)
    cover.pop()
    cover.push()
    assert cover.replay(decisions) and cover.propagate()
    assert [side.tolist() for side in cover.bounds()] == [[1, 1, 0], [1, 1, 0]]


@pytest.mark.parametrize("value", [0.5, 2.0**53])
def test_only_a_true_split_can_be_excluded(cover, value):
    with pytest.raises(ValueError, match="integer split"):
        cover.exclude(0, True, value, -1, -1)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_quotient_that_bounds_a_free_column_is_rounded_outwards(sign):
    for k in range(1, 60):
        domain = domain_of(one_row([fmpq(sign * k, 61)], fmpq(1), [None], [None], [False]))
        assert domain.propagate()
        assert from_double(sign * domain.bounds()[sign < 0].item()) <= fmpq(61, k)


def test_two_unbounded_terms_bound_nothing():
    domain = domain_of(one_row([fmpq(1)] * 2, fmpq(5), [fmpq(0)] * 2, [None] * 2, [True] * 2))
    assert domain.propagate()
    assert domain.bounds()[0].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("coefs", "lhs", "upper", "tight"),
    [
        ([3, 2], 16, [9, 2], True),
        ([1, 2 + fmpq(1, 10**20)], 8, [9, 2], False),  # a coefficient only looks whole
        ([1, 2**27 + 1], 2**54 + 2**28 + 4, [9, 2**27 + 1], False),  # a product rounds
        ([1, 3], 5, [9, from_double(1 / 3 + 2**-54)], False),  # a bound is not whole
        ([3, 2], 14, [9, 2], False),  # the quotient is not whole
    ],
)
def test_a_continuous_bound_has_no_margin_only_where_nothing_rounds(coefs, lhs, upper, tight):
    coefs, upper = list(map(fmpq, coefs)), list(map(fmpq, upper))
    domain = domain_of(one_row(coefs, fmpq(lhs), [fmpq(-9), upper[1]], upper, [False] * 2))
    assert domain.propagate()
    found, least = from_double(domain.bounds()[0][0]), (lhs - coefs[1] * upper[1]) / coefs[0]
    assert found == least if tight else found <= least
