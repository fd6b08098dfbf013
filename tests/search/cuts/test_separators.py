"""Each separator finds its textbook cut, with whole coefficients and no slack given away."""

from __future__ import annotations

from contextlib import closing
from itertools import combinations

import pytest
from flint import fmpq

from safemip.proof.log import ProofLog
from tests.proof.inspected import Recorder
from tests.search.cuts.models import BINARY, build
from tests.search.cuts.roots import Root


def conflicts(size, pairs):
    return build([(-1, *BINARY)] * size, [({i: 1, j: 1}, None, 1) for i, j in pairs])


# Wolsey's example. Propagation finds his first Gomory cut, x <= 2, which leaves the second.
TWO_INTEGERS = build(
    [(-4, 0, None, True), (1, 0, None, True)],
    [({0: 7, 1: -2}, None, 14), ({1: 1}, None, 3), ({0: 2, 1: -2}, None, 3)],
)
ROUNDING = build([(1, 0, None, True), (5, 0, None, False)], [({0: 10, 1: 1}, 14, None)])
FLOWS = build(
    [(0, 0, 13, False), (1, 0, 13, False), (1, *BINARY), (9, *BINARY)],
    [({0: 1, 1: 1}, 13, 13), ({0: 1, 2: -100}, None, 0), ({1: 1, 3: -100}, None, 0)],
)
KNAPSACK = build(
    [(-10, *BINARY), (-9, *BINARY), (-8, *BINARY), (-1, *BINARY)],
    [({0: 5, 1: 5, 2: 5, 3: 9}, None, 13)],
)
BIG_M = build([(-1, 0, 7, False), (1, *BINARY)], [({0: 1, 1: -1000}, None, 0)])

CASES = {
    "gomory": ("gomory", TWO_INTEGERS, {0: -1, 1: 1}, -1),
    "rounding": ("mir", ROUNDING, {0: 4, 1: 1}, 8),
    "flow": ("mir", FLOWS, {0: -1, 2: 13}, 0),
    "implied": ("implied", BIG_M, {0: -1, 1: 7}, 0),
    "clique": ("clique", conflicts(5, combinations(range(5), 2)), dict.fromkeys(range(5), -1), -1),
    "odd cycle": (
        "zerohalf",
        conflicts(7, [(j, (j + 1) % 7) for j in range(7)]),
        dict.fromkeys(range(7), -1),
        -3,
    ),
}


@pytest.mark.parametrize("logged", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_the_textbook_cut_is_found_exactly(case, logged):
    separator, problem, coefs, rhs = CASES[case]
    with closing(Recorder(problem)) as log:
        root = Root(problem, log if logged else ProofLog()).run_only(separator)
        log.check()
    assert (coefs, rhs) in [cut[:2] for cut in root.cuts]


def test_a_cover_is_lifted_to_a_facet():
    # The heavy item leaves no room for any other, so it counts twice.
    root = Root(KNAPSACK).run_only("cover")
    assert [cut[:2] for cut in root.cuts] == [({0: -1, 1: -1, 2: -1, 3: -2}, -2)]


def test_a_logged_cover_is_extended_by_heavier_items():
    with closing(Recorder(KNAPSACK)) as log:
        root = Root(KNAPSACK, log).run_only("cover")
        log.check()
    assert [cut[:2] for cut in root.cuts] == [(dict.fromkeys(range(4), -1), -2)]


def test_a_side_that_misses_a_multiple_by_a_hair_is_not_rounded_as_if_it_were_one():
    # In doubles the row is 3x + 2y <= 6, but x = 2 is infeasible only if the hair is negative.
    for hair, optimum in ((fmpq(1, 10**30), -8), (-fmpq(1, 10**30), -7)):
        columns = [(-4, 0, 9, True), (-3, 0, 1, True)]
        root = Root(build(columns, [({0: 3, 1: 2}, None, 6 + hair)])).run()
        assert root.bound <= optimum + 1e-9


@pytest.mark.parametrize("separator", ["gomory", "mir"])
def test_coefficients_that_cancel_only_in_doubles_give_no_false_cut(separator):
    # In doubles the rows add up to 2n >= 1. In truth a large x can stand in for n.
    columns = [(1, 0, 1, True), (0, 0, 2**60, False), (0, 0, 2**60, False)]
    rows = [({0: 2, 1: 1 + fmpq(1, 2**60), 2: -1}, 1, None), ({1: 1, 2: -1}, 0, 0)]
    problem, point = build(columns, rows), [fmpq(0), fmpq(2**60), fmpq(2**60)]
    assert problem.is_feasible(point)
    for coefs, rhs, _ in Root(problem).run_only(separator).cuts:
        assert sum(a * point[j] for j, a in coefs.items()) >= rhs


def test_a_clique_across_long_rows_is_found_without_probing():
    # Any two of the three groups share a row, and the LP spreads three halves over them.
    groups = [range(start, start + 50) for start in (0, 50, 100)]
    rows = [(dict.fromkeys([*a, *b], 1), None, 1) for a, b in combinations(groups, 2)]
    root = Root(build([(-1, *BINARY)] * 150, rows)).run_only("clique", probing=0)
    assert [cut[:2] for cut in root.cuts] == [(dict.fromkeys(range(150), -1), -1)]


def _one_machine(lengths):
    pairs = list(combinations(range(len(lengths)), 2))
    rows = [
        ({j: 1, i: -1, len(lengths) + k: -1000}, lengths[i] - 1000, -lengths[j])
        for k, (i, j) in enumerate(pairs)
    ]
    return build([(p, 0, 500, False) for p in lengths] + [(0, *BINARY)] * len(pairs), rows)


def test_sequencing_cuts_give_the_bound_that_every_order_meets():
    # With weights equal to the lengths, each order costs the sum of all products of two.
    lengths = [3, 5, 7, 11, 13]
    root = Root(_one_machine(lengths))
    assert root.bound == 0
    for _ in range(10):
        root.run_only("sequence")
    assert root.bound == pytest.approx(sum(a * b for a, b in combinations(lengths, 2)))


def test_sequencing_cuts_are_left_out_of_a_proof():
    problem = _one_machine([3, 5, 7])
    with closing(Recorder(problem)) as log:
        assert not Root(problem, log).run_only("sequence").cuts
