"""The lattice algebra against brute force."""

import math
import random
from itertools import product

import numpy as np
import pytest
from flint import fmpq, fmpz_mat

from safemip.runtime.budget import Budget
from safemip.search.lattice.close_vectors import CloseVectors
from safemip.search.lattice.insertion import insert_deeply
from safemip.search.lattice.recession import Recession
from safemip.search.lattice.unimodular_bases import Reduced, identity, kernel_first
from tests.search.cuts.models import build


@pytest.mark.parametrize("seed", range(20))
def test_the_walk_lists_just_the_vectors_that_brute_force_finds(seed):
    rng, count = np.random.default_rng(seed), 1 + seed % 4
    triangle = np.triu(rng.uniform(-0.3, 0.3, (count, count)), 1) + np.diag(
        rng.uniform(1, 2, count)
    )
    centre, squares = rng.uniform(-1, 1, count), np.linspace(4, 2, count)
    test = rng.integers(-2, 3, (1, count))
    expected = []
    for z in product(range(-4, 5), repeat=count):
        lengths = np.cumsum((triangle @ (z - centre))[::-1] ** 2)[::-1]
        expected += [z] * bool((lengths <= squares).all() and -2 <= (test @ z)[0] <= 2)
    walk, found = CloseVectors(triangle, centre, squares, test, [-2], [2]), []
    while not walk.is_finished:
        found.append(walk.advance(3))
    assert expected and sorted(tuple(z) for z in found if z is not None) == expected


@pytest.mark.parametrize("seed", range(3))
def test_deep_insertions_keep_the_lattice_and_shorten_its_first_vectors(seed):
    rng, count = random.Random(seed), 40
    basis = fmpz_mat([[*row, rng.getrandbits(200)] for row in identity(count)]).lll()

    def potential(matrix):
        lengths = np.linalg.qr(np.array(matrix.tolist(), object).astype(float).T, "r").diagonal()
        return np.log(np.abs(lengths[: count // 2])).sum()

    lower = np.linalg.qr(np.array(basis.tolist(), object).astype(float).T, "r").T
    transform = fmpz_mat(insert_deeply(lower, 10**6))
    assert abs(transform.det()) == 1
    assert potential(transform * basis) < potential(basis) - 0.2


@pytest.mark.parametrize("garbage", [0.0, math.nan, math.inf, 1e-300])
def test_a_garbled_triangle_still_gives_a_unimodular_matrix(garbage):
    lower = np.tril(np.random.default_rng(0).uniform(-9, 9, (6, 6)))
    lower[2, 2] = garbage
    assert abs(fmpz_mat(insert_deeply(lower, 10**4)).det()) == 1


@pytest.mark.parametrize("seed", range(20))
def test_the_kernel_comes_first_and_the_forms_are_dual_to_the_directions(seed):
    rng, count = random.Random(seed), 2 + seed % 6
    heavy = fmpz_mat([[rng.randint(-99, 99) for _ in range(1 + seed % 3)] for _ in range(count)])
    transform, kernel = kernel_first(fmpz_mat(identity(count)), heavy)
    assert kernel == count - heavy.rank()
    assert not any(map(any, (transform * heavy).tolist()[:kernel]))
    forms = Reduced(transform.tolist(), 0, 0).forms()
    assert fmpz_mat(forms) * transform.transpose() == fmpz_mat(identity(count))


def test_only_the_sides_that_a_free_ray_leaves_are_loose():
    """`x - y` is held between two rows, `x + y` can grow, and `z` could only at a cost."""
    columns = [(0, 0, None, True), (0, None, None, True), (1, 0, None, True)]
    rows = [({0: 2, 1: -2}, 1, None), ({0: 3, 1: -3}, None, 5), ({0: 1, 1: 1, 2: 1}, 100, None)]
    problem = build(columns, rows)
    recession = Recession(problem, Budget())
    assert recession.loose == {0, 5}
    free, basis = recession.endless_directions()
    assert (free, basis.endless) == ([0, 1], 1) and basis.forms()[1] in ([1, -1], [-1, 1])
    pushed = recession.pushed([fmpq(-7), fmpq(-8), fmpq(0)])
    assert problem.is_feasible(pushed) and pushed[2] == 0
