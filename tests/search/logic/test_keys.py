"""A list has the best point of each key, where the keys have trees of their own."""

import random
from dataclasses import replace
from itertools import product

import pytest
from flint import fmpq

from safemip.model.logic.conditions import Semi
from safemip.model.problem import Problem
from safemip.search.heuristics import schedule
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify import verify_certificate
from tests.search.differential import set_mode

_KILNS = 6


def kilns(seed):
    """Two binaries, and semi-continuous columns whose costs differ by less than doubles show."""
    rng, hair = random.Random(seed), fmpq(1, 10**20)
    tops = [fmpq(rng.randint(4, 6)) for _ in range(_KILNS)]
    problem = Problem(
        [fmpq(9), fmpq(20)] + [1 + rng.randint(0, 9) * hair for _ in tops],
        [fmpq(0)] * (2 + _KILNS),
        [fmpq(1)] * 2 + tops,
        [True] * 2 + [False] * _KILNS,
        [list(range(2 + _KILNS))], [[fmpq(2), fmpq(3)] + [fmpq(1)] * _KILNS],
        [fmpq(rng.randint(25, 35), 2)], [None],
    )  # fmt: skip
    return replace(problem, logic=tuple(Semi(2 + k, top - 1, top) for k, top in enumerate(tops)))


def best_of_key(problem, key):
    """By the least of the LPs of all ways to switch the kilns."""
    values = []
    for ways in product((0, 1), repeat=_KILNS):
        lower = [
            *map(fmpq, key),
            *(on * one.lower for on, one in zip(ways, problem.logic, strict=True)),
        ]
        upper = [
            *map(fmpq, key),
            *(on * one.upper for on, one in zip(ways, problem.logic, strict=True)),
        ]
        values.append(solve(replace(problem.relaxation(), lower=lower, upper=upper)).objective)
    return min(value for value in values if value is not None)


@pytest.mark.parametrize("mode", ["honest", "idle", "bare_lying"])
@pytest.mark.parametrize("seed", range(4))
def test_a_point_that_is_better_by_a_hair_replaces_that_of_its_key(
    seed, mode, monkeypatch, tmp_path
):
    problem, proof = kilns(seed), tmp_path / "proof.vipr"
    expected = sorted(best_of_key(problem, key) for key in product((0, 1), repeat=2))
    set_mode(monkeypatch, mode)
    monkeypatch.setattr(schedule, "HEURISTICS", [])  # They would find the best point first.
    outcome = solve(problem, Settings(solutions=4, certificate=proof if seed % 2 else None))
    assert list(outcome.solution_values) == expected and outcome.exhausted
    assert not seed % 2 or verify_certificate(proof, problem).claim == "optimal"
