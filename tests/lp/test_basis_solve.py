import math
import random

import numpy as np
import pytest
from flint import fmpq, fmpz, fmpz_mat

from safemip.lp.algebra.bareiss import SmallSystem
from safemip.lp.algebra.linear_system import PRIMES, LinearSystem, TooLong
from safemip.lp.algebra.reconstruction import from_approximation, from_residue
from safemip.lp.basis_solve import Basis, basis_duals
from safemip.lp.checks import ExactLp, dual_bound
from safemip.lp.updated_basis import UpdatedBasis
from safemip.lp.vector import Vector
from safemip.runtime.budget import Budget
from tests.lp.random_lps import dense_problem

# min x + 2y + 5 with x + 3y >= 2, 3x + y >= 1 and x + y <= 1/2, at the first two rows.
PROBLEM = dense_problem([1, 2], [[1, 3], [3, 1], [1, 1]], [2, 1, None], [None, None, fmpq(1, 2)])
BASIS = np.array([1, 1, 0, 0, 1], np.int8)


def system_of(rows, kind=LinearSystem):
    cols = [[j for j, a in enumerate(row) if a] for row in rows]
    return kind(cols, [[a for a in row if a] for row in rows], len(rows), Budget())


@pytest.mark.parametrize("kind", [LinearSystem, SmallSystem])
@pytest.mark.parametrize("bits", [1, 30, 52, 53, 400])
def test_solutions_match_dense_elimination(bits, kind):
    rng = random.Random(bits)
    for _ in range(15):
        size = rng.randint(1, 25)
        rows = [
            [
                rng.randint(-(2**bits), 2**bits) * (i == j or rng.random() < 0.15)
                for j in range(size)
            ]
            for i in range(size)
        ]
        rng.shuffle(rows)
        system, dense = system_of(rows, kind), fmpz_mat(rows)
        assert system.rank == system.exact_rank() == dense.rank()
        if system.nonsingular:
            rhs = [rng.randint(-(4**bits), 4**bits) for _ in range(size)]
            for transposed, matrix in ((False, dense), (True, dense.transpose())):
                expected = matrix.solve(fmpz_mat(size, 1, rhs)).entries()
                assert system.solve(Vector(rhs), transposed).values() == expected


@pytest.mark.parametrize(
    "entry", [PRIMES[0], math.prod(PRIMES), PRIMES[0] + 1, PRIMES[0] ** 3 - 1, 2**520]
)
def test_entries_that_are_awkward_for_the_prime(entry):
    assert system_of([[entry, 1], [0, 1]]).solve(Vector([2, 1])).values() == [fmpq(1, entry), 1]


@pytest.mark.parametrize(
    ("top", "bottom"), [(5, 5), (3000, 3000), (4, 5000), (5000, 4), (30_000, 30_000)]
)
def test_fractions_are_recovered_from_residues(top, bottom):
    rng = random.Random(top)
    fraction = fmpq(-rng.getrandbits(top) - 1, rng.getrandbits(bottom) + 1)
    modulus = PRIMES[0] ** ((top + bottom) // 52 + 3 + top // 6000)
    residue = int(fraction.p) * pow(int(fraction.q), -1, modulus) % modulus
    assert fmpq(*from_residue(fmpz(residue), fmpz(modulus))) == fraction


def test_fractions_are_recovered_from_doubles():
    recovered = from_approximation(Vector.of_doubles(np.array([1 / 3, -22 / 7, 0, 5])), 45)
    assert recovered.values() == [fmpq(1, 3), fmpq(-22, 7), 0, 5]


def test_point_duals_and_tableau_row_of_a_basis():
    basis = Basis(ExactLp(PROBLEM), BASIS, Budget())
    assert basis.point().values() == [fmpq(1, 8), fmpq(5, 8)]
    y = basis_duals(PROBLEM, BASIS, Budget())
    assert y == [fmpq(5, 8), fmpq(1, 8), 0]
    assert dual_bound(PROBLEM, y) == (fmpq(11, 8), [0, 0])
    farkas = basis.tableau_row(4).values()
    assert farkas == [fmpq(1, 4), fmpq(1, 4), -1]
    assert dual_bound(PROBLEM, farkas, [fmpq(0)] * 2)[0] == fmpq(1, 4)


def test_an_updated_basis_solves_as_a_fresh_one_does():
    rng, size = random.Random(5), 20
    rows = [[rng.randint(-(10**20), 10**20) for _ in range(size)] for _ in range(size)]
    lp = ExactLp(dense_problem(range(size), rows, range(size), [fmpq(100, 3)] * size))
    basis = UpdatedBasis(lp, np.array([1] * 15 + [0] * 20 + [1] * 5, np.int8), Budget())
    most = 0
    for _ in range(60):
        entering = rng.choice(np.flatnonzero(basis.statuses != 1).tolist())
        leaving = rng.choice(np.flatnonzero(basis.statuses == 1).tolist())
        basis = basis.pivoted(entering, leaving, 0)
        fresh, most = Basis(lp, basis.statuses, Budget()), max(most, basis.updates)
        assert basis.point().values() == fresh.point().values()
        assert basis.duals(lp.cost).values() == fresh.duals(lp.cost).values()
        assert basis.tableau_row(entering).values() == fresh.tableau_row(entering).values()
    assert most > 40


def test_a_column_that_the_prime_makes_dependent_is_refused():
    system = system_of([[1, 0], [0, 1]])
    assert not system.replace_column(0, {0: PRIMES[0], 1: 1})
    assert system.solve(Vector([2, 3])).values() == [2, 3]


def test_duals_of_the_wrong_sign_prove_no_bound():
    assert dual_bound(PROBLEM, [fmpq(-1), fmpq(0), fmpq(0)]) == (None, [2, 5])


def test_a_singular_basis_has_no_solution():
    assert basis_duals(PROBLEM, np.array([1, 1, 1, 1, 0], np.int8), Budget()) is None
    parallel = dense_problem([1, 1], [[1, 2], [2, 4]], [0, 0], [1, 1])
    assert basis_duals(parallel, np.array([1, 1, 0, 0], np.int8), Budget()) is None


@pytest.mark.parametrize("change", ["nothing", "side", "column"])
def test_a_solve_that_was_too_long_leaves_no_wrong_digits_behind(change):
    rng = random.Random(0)
    rows = [[rng.getrandbits(200) for _ in range(8)] for _ in range(8)]
    system, side = system_of(rows), list(range(8))
    with pytest.raises(TooLong):
        system.solve(Vector(side), max_digits=20)
    if change == "side":
        side = side[::-1]
    if change == "column":
        assert system.replace_column(0, dict.fromkeys(range(8), 1))
        rows = [[1, *row[1:]] for row in rows]
    expected = fmpz_mat(rows).solve(fmpz_mat(8, 1, side)).entries()
    assert system.solve(Vector(side), max_digits=200).values() == expected


@pytest.mark.parametrize("bits", [3, 20, 31, 52, 53, 54, 70])
def test_fractions_get_their_least_common_denominator_where_a_word_runs_out_too(bits):
    rng = random.Random(bits)
    for _ in range(300):
        values = [
            fmpq(rng.randint(-(2**bits), 2**bits), rng.randint(1, 2 ** rng.randint(0, bits)))
            for _ in range(rng.randrange(5))
        ]
        vector, least = Vector.of(values), math.lcm(*(int(value.q) for value in values))
        assert vector.denominator == least
        assert vector.numerators == [int((value * least).p) for value in values]
