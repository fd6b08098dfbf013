"""The finder reaches groups that are known, and the check accepts just what a definition does."""

import random
from itertools import combinations, permutations

import numpy as np
import pytest
from flint import fmpq

from safemip.search.symmetry.detection import detect
from safemip.search.symmetry.graph import Graph
from tests.families import shuffled
from tests.search.cuts.models import BINARY, build
from tests.search.symmetry.models import (
    HAIR,
    SYMMETRIC_FAMILIES,
    lie_about_symmetry,
    symmetric_mip,
)


def symmetries(problem):
    """Each as the images of all columns, with the continuous ones left in place."""
    found = []
    for _ in detect(problem, found):
        pass
    maps = [dict(zip(moved.tolist(), images.tolist(), strict=True)) for moved, images in found]
    return [tuple(moves.get(j, j) for j in range(problem.num_cols)) for moves in maps]


def group(problem):
    elements, generators = [tuple(range(problem.num_cols))], symmetries(problem)
    seen = set(elements)
    for element in elements:
        products = {tuple(g[j] for j in element) for g in generators} - seen
        seen |= products
        elements += products
    return seen


def stable_sets(vertices, edges):
    return build([(-1, *BINARY)] * vertices, [(dict.fromkeys(e, 1), None, 1) for e in edges])


def cycle(first, length):
    return [(first + k, first + (k + 1) % length) for k in range(length)]


PAIRS = list(combinations(range(5), 2))
PETERSEN = [(j, k) for j, k in combinations(range(10), 2) if not {*PAIRS[j]} & {*PAIRS[k]}]
FANO = [(k, (k + 1) % 7, (k + 3) % 7) for k in range(7)]
CUBE = [(j, k) for j, k in combinations(range(16), 2) if (j ^ k).bit_count() == 1]
FRUCHT_STEPS = (-5, -2, -4, 2, 5, -2, 2, 5, -2, -5, 4, 2)
FRUCHT = cycle(0, 12) + [(k, (k + d) % 12) for k, d in enumerate(FRUCHT_STEPS) if k < (k + d) % 12]


@pytest.mark.parametrize(
    ("vertices", "edges", "order"),
    [
        (10, PETERSEN, 120),
        (7, FANO, 168),
        (16, CUBE, 384),
        (12, FRUCHT, 1),
        (12, cycle(0, 3) + cycle(3, 3) + cycle(6, 6), 72 * 12),
    ],
)
def test_the_symmetries_generate_the_known_group(vertices, edges, order):
    for seed in range(3):
        assert len(group(shuffled(stable_sets(vertices, edges), seed))) == order


def test_every_exchange_of_two_identical_blocks_is_found():
    rows = [({2 * k: 2, 2 * k + 1: 3}, None, 4) for k in range(6)]
    found = symmetries(shuffled(build([(-1, *BINARY)] * 12, rows), 1))
    assert len(set(found)) == 15
    assert all(sum(j != image for j, image in enumerate(g)) == 4 for g in found)


def test_rows_match_whichever_way_they_are_written():
    rows = [({0: 1, 2: 2}, None, 2), ({1: -1, 3: -2}, -2, None), ({0: 1, 1: -1}, -1, 1)]
    assert symmetries(build([(1, 0, 3, True)] * 4, rows)) == [(1, 0, 3, 2)]


@pytest.mark.parametrize("field", ["cost", "lower", "upper", "rhs", "row_coefs", "integer"])
def test_a_difference_that_doubles_cannot_see_ends_a_symmetry(field):
    problem = build([(1, 1, 3, True)] * 2, [({0: 1}, None, 2), ({1: 1}, None, 2)])
    swap = np.arange(4), np.array([1, 0, 3, 2])
    assert Graph(problem).is_automorphism(*swap)
    values = problem.row_coefs[0] if field == "row_coefs" else getattr(problem, field)
    values[0] = False if field == "integer" else values[0] + HAIR
    assert not Graph(problem).is_automorphism(*swap)


@pytest.mark.parametrize(
    ("moved", "images"),
    [([], []), ([0, 1], [1, 1]), ([0], [1]), ([0, 0, 1], [1, 0, 0]), ([1, 0], [1, 0]),
     ([-1, 0], [0, -1]), ([0, 4], [4, 0]), ([0, 1], [1]), ([0, 3], [3, 0])],
)  # fmt: skip
def test_only_permutations_within_colours_pass(moved, images):
    graph = Graph(build([(fmpq(1), *BINARY)] * 3, [({0: 1, 1: 1, 2: 1}, None, 1)]))
    assert not graph.is_automorphism(np.array(moved, np.int64), np.array(images, np.int64))


def described(problem, g):
    columns = zip(g, problem.cost, problem.lower, problem.upper, strict=True)
    rows = zip(problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs, strict=True)
    return sorted(columns), sorted(
        (sign * side, sorted((g[j], sign * a) for j, a in zip(cols, coefs, strict=True)))
        for cols, coefs, lhs, rhs in rows
        for sign, side in ((1, lhs), (-1, rhs))
        if side is not None
    )


@pytest.mark.parametrize("lying", [False, True])
def test_the_group_is_the_one_that_trying_every_permutation_gives(lying, monkeypatch):
    if lying:
        lie_about_symmetry(monkeypatch)
    rng, orders = random.Random(1), set()
    while len(orders) < 4 or rng.random() < 0.8:
        problem = symmetric_mip(rng.choice(list(SYMMETRIC_FAMILIES)), rng.randrange(10**6))
        if problem.num_cols <= 6 and all(problem.integer):
            own = described(problem, columns := range(problem.num_cols))
            expected = {g for g in permutations(columns) if described(problem, g) == own}
            assert group(problem) == expected
            orders.add(len(expected))
