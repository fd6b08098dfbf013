"""Whole solves: known answers, limits, starts and the rarer paths of the search."""

import os
import random
import signal
from dataclasses import replace
from pathlib import Path

import pytest
from flint import fmpq

from safemip.formats import read_problem
from safemip.model.outcome import relative_gap
from safemip.model.problem import Problem
from safemip.model.scalars import exact
from safemip.proof.recorder import Recorder
from safemip.runtime.budget import Budget
from safemip.search.driver.branch_and_bound import BranchAndBound
from safemip.search.heuristics import highs_search
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.search.tree import search_tree
from safemip.verify import verify_certificate
from tests.families import neumaier_shcherbina, shuffled
from tests.requirements import SHARED, answers
from tests.search.differential import MODES, set_mode
from tests.search.random_mips import random_mip

PROJECT = Path(__file__).parents[2]


def certified(problem, tmp_path, seconds=60, **options):
    path = tmp_path / "proof.vipr"
    outcome = solve(problem, Settings(certificate=path, **options), Budget(seconds))
    verification = verify_certificate(path, problem)
    assert verification.valid, verification.reason
    return outcome


def dense(cost, rows, lower, upper, integer=True):
    def rationals(values):
        return [None if value is None else fmpq(value) for value in values]

    n = len(cost)
    return Problem(
        rationals(cost), rationals([lower] * n), rationals([upper] * n), [integer] * n,
        [[j for j in range(n) if coefs[j]] for coefs, _, _ in rows],
        [rationals(filter(None, coefs)) for coefs, _, _ in rows],
        rationals([row[1] for row in rows]), rationals([row[2] for row in rows]),
    )  # fmt: skip


def market_split(seed, columns=16):
    """Split two lists of weights as evenly as can be. Bounds help little, so the tree is large.

    Returns the problem and its optimum, from all subset sums.
    """
    rng = random.Random(seed)
    weights = [[rng.randint(1, 999) for _ in range(columns)] for _ in range(2)]
    halves = [fmpq(3 * sum(row) + 1, 6) for row in weights]
    rows = [
        ([*weights[0], 1, -1, 0, 0], halves[0], halves[0]),
        ([*weights[1], 0, 0, 1, -1], halves[1], halves[1]),
    ]
    problem = replace(
        dense([0] * columns + [1, 2, 1, 2], rows, 0, 1),
        upper=[fmpq(1)] * columns + [None] * 4,
        integer=[True] * columns + [False] * 4,
        offset=fmpq(5),
    )
    sums = {(3 * sum(weights[0]) + 1, 3 * sum(weights[1]) + 1)}
    for a, b in zip(*weights, strict=True):
        sums |= {(s - 6 * a, t - 6 * b) for s, t in sums}
    return problem, 5 + fmpq(min(max(s, -2 * s) + max(t, -2 * t) for s, t in sums), 6)


@pytest.mark.parametrize(
    ("path", "row"),
    answers(PROJECT / "instances" / "answers.tsv", ".*")
    + answers(SHARED / "cases" / "cases.tsv", ".lp")
    + answers(SHARED / "files" / "cases.tsv", ".*"),
)
def test_known_answers(path, row, tmp_path):
    problem = read_problem(path)
    for outcome in (solve(problem), certified(problem, tmp_path)):
        assert outcome.status == row["status"]
        assert outcome.objective == (exact(row["objective"]) if row["objective"] else None)


@pytest.mark.parametrize("s", [6, 1000, 10**6])
@pytest.mark.parametrize("n", [20, 100])
def test_the_neumaier_shcherbina_family(s, n):
    for seed in range(3):
        outcome = solve(shuffled(neumaier_shcherbina(s, n), seed), budget=Budget(60))
        assert (outcome.status, outcome.objective) == ("optimal", -2)


@pytest.mark.parametrize("mode", MODES)
def test_a_large_tree_has_the_right_optimum_and_a_certificate(mode, monkeypatch, tmp_path):
    set_mode(monkeypatch, mode)
    monkeypatch.setattr(highs_search, "_FIRST_RUN", 0)
    problem, optimum = market_split(1, 11 if "lying" in mode else 15)
    outcome = certified(problem, tmp_path)
    assert (outcome.status, outcome.objective) == ("optimal", optimum)
    assert outcome.nodes > 50


def test_depth_first_under_memory_pressure_keeps_few_nodes_open(monkeypatch):
    monkeypatch.setattr(search_tree, "MEMORY_FOR_NODES", 0)
    problem, optimum = market_split(2)
    seen = []
    outcome = solve(problem, Settings(observer=lambda now: seen.append(now.open_nodes)))
    assert outcome.objective == optimum
    assert max(seen) <= problem.num_cols


@pytest.mark.parametrize("limit", [0, 1, 7, 100])
def test_a_node_limit_certifies_a_range_that_holds_the_optimum(limit, tmp_path):
    problem, optimum = market_split(3)
    outcome = certified(problem, tmp_path, node_limit=limit)
    assert (outcome.status, outcome.nodes) == ("node_limit", limit)
    assert outcome.dual_bound <= optimum <= outcome.objective


def test_a_gap_limit_stops_within_the_gap(tmp_path):
    problem, optimum = market_split(3)
    outcome = certified(problem, tmp_path, gap=fmpq(99, 100))
    assert outcome.status == "gap_limit"
    assert outcome.dual_bound <= optimum <= outcome.objective
    assert relative_gap(outcome.objective, outcome.dual_bound) <= fmpq(99, 100)


def test_no_time_gives_no_claim(tmp_path):
    outcome = certified(market_split(3)[0], tmp_path, seconds=0)
    assert (outcome.status, outcome.point, outcome.dual_bound) == ("time_limit", None, None)


def test_ctrl_c_ends_with_an_exact_point_and_puts_the_handler_back():
    problem, optimum = market_split(3)

    def interrupt(now):
        if now.new_point is not None:
            os.kill(os.getpid(), signal.SIGINT)

    outcome = solve(problem, Settings(observer=interrupt))
    assert outcome.status == "interrupted"
    assert problem.is_feasible(outcome.point)
    assert outcome.dual_bound <= optimum <= outcome.objective
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_abandons_the_certificate(monkeypatch, tmp_path):
    problem, path, write = market_split(3)[0], tmp_path / "proof.vipr", Recorder.write
    settings = Settings(certificate=path, observer=lambda now: now.new_point is not None)
    assert solve(problem, settings).status == "interrupted"
    assert verify_certificate(path, problem)
    path.unlink()

    def interrupted_write(*arguments):
        signal.raise_signal(signal.SIGINT)
        write(*arguments)

    monkeypatch.setattr(Recorder, "write", interrupted_write)
    assert solve(problem, settings).statistics["certificate_written"] is False
    assert not list(tmp_path.iterdir())


def test_a_start_is_rounded_and_repaired():
    problem, optimum = market_split(4, 12)
    near = {j: x + fmpq(1, 10**7) for j, x in enumerate(solve(problem).point)}
    outcome = solve(problem, Settings(start=near, node_limit=0))
    assert outcome.objective == optimum
    assert outcome.statistics["incumbents"] == {"start": 1}


def test_two_runs_give_the_same_tree_and_point():
    problem, _ = market_split(5)
    first, second = solve(problem), solve(problem)
    assert (first.nodes, first.point) == (second.nodes, second.point)


@pytest.mark.parametrize(
    ("cost", "rows", "status"),
    [
        ([0, 0], [([2, -2], 1, 1)], "infeasible"),
        ([-1, 0], [([3, -3], 1, 2)], "infeasible"),
        ([-1, 0], [([3, -5], 1, 1)], "unbounded"),
        ([-1, 0, 0], [([1, -1, 0], 0, None), ([0, 2, 3], 1, 1), ([0, 1, 0], 0, 1)], "infeasible"),
    ],
)
def test_free_integers(cost, rows, status, tmp_path):
    assert certified(dense(cost, rows, None, None), tmp_path).status == status


def test_an_equation_that_floats_cannot_resolve_takes_few_nodes(tmp_path):
    outcome = certified(random_mip("tree_hairline", 17682), tmp_path, node_limit=200)
    assert outcome.status == "optimal"


def test_a_limit_ends_a_search_that_would_not_end(monkeypatch):
    monkeypatch.setattr(BranchAndBound, "is_due_for_review", lambda _: False)
    # No integer point lies in this unbounded prism, and branching on columns never shows that.
    problem = dense([0] * 3, [([7, -3, -4], 1, 2), ([-2, 9, -7], 1, 2)], None, None)
    outcome = solve(problem, Settings(node_limit=3))
    assert (outcome.status, outcome.point) == ("node_limit", None)


@pytest.mark.parametrize("mode", ["honest", "bare"])
def test_integers_past_the_precision_of_doubles(mode, monkeypatch, tmp_path):
    set_mode(monkeypatch, mode)
    total = 10**30 + 1
    problem = dense([3, 4], [([5, 7], total, None)], 0, None)
    optimum = min(3 * x + 4 * -((5 * x - total) // 7) for x in range(7))
    assert certified(problem, tmp_path).objective == optimum
