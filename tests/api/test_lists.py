"""Lists of solutions, as a caller meets them."""

import pickle
import random
from itertools import permutations, product

import pytest

import safemip


def queens(size):
    model = safemip.Model()
    queen = model.add_vars(product(range(size), repeat=2), "q", ub=1, integer=True)
    for k in range(size):
        model.add_constraint(sum(queen[k, j] for j in range(size)) == 1)
        model.add_constraint(sum(queen[i, k] for i in range(size)) == 1)
    for sign, k in product((1, -1), range(-size, 2 * size)):
        model.add_constraint(
            safemip.quicksum(queen[i, j] for i, j in queen if i + sign * j == k) <= 1
        )
    return model, queen


def test_the_92_ways_of_eight_queens_are_all_there_are():
    model, queen = queens(8)
    result = model.solve(solutions=92)
    found = {tuple(j for i, j in queen if one[queen[i, j]]) for one in result.solutions}
    assert found == {
        way
        for way in permutations(range(8))
        if all(len({i + sign * j for i, j in enumerate(way)}) == 8 for sign in (1, -1))
    }
    assert (len(result.solutions), result.status, result.exhausted) == (92, "optimal", True)
    assert not model.solve(solutions=91).exhausted
    stopped = model.solve(solutions=92, node_limit=60)
    assert (stopped.status, stopped.exhausted) == ("node_limit", False)
    assert 0 < len(stopped.solutions) < 92


def mixed():
    model = safemip.Model()
    n, y = model.add_var("n", integer=True), model.add_var("y", ub=2.5)
    model.add_constraint(2 * n + y <= 7)
    model.maximize(3 * n + 2 * y + 1)
    return model, n, y


def test_each_point_has_its_best_continuous_values_in_the_models_sense():
    model, n, y = mixed()
    result = pickle.loads(pickle.dumps(model.solve(solutions=9)))
    assert [(one.objective, one["n"], one["y"]) for one in result.solutions] == [
        *sorted([(12, 3, 1), (12, 2, 2.5)], key=lambda row: row[1] != result["n"]),
        (9, 1, 2.5),
        (6, 0, 2.5),
    ]
    assert result.exhausted and "solutions=4" in repr(result)
    assert model.solve(start=model.solve(solutions=3).solutions[2], node_limit=0)[n + y] == 3.5
    plain = model.solve()
    assert plain.solutions is None and not plain.exhausted and "solutions" not in plain.to_json()


def test_an_lp_an_empty_model_and_an_endless_one():
    model, n, _ = mixed()
    relaxed = model.solve(solutions=5, relax=True)
    assert ([one.objective for one in relaxed.solutions], relaxed.exhausted) == ([12.75], True)
    row = model.add_constraint(n >= 4)
    assert (model.solve(solutions=5).solutions, model.solve(solutions=5).exhausted) == ([], True)
    model.remove_constraint(row)
    free = model.add_var("free", lb=None, integer=True)
    endless = model.solve(solutions=5)
    assert ([one.objective for one in endless.solutions], endless.exhausted) == ([12] * 5, False)
    model.maximize(free)
    unbounded = model.solve(solutions=5)
    assert (unbounded.status, unbounded.solutions, unbounded.exhausted) == ("unbounded", [], False)


def test_the_binaries_of_a_translation_tell_no_points_apart():
    model, _, y = mixed()
    model.add_sos(2, [y, *model.add_vars(3, ub=1)])
    assert [one.objective for one in model.solve(solutions=9).solutions] == [12, 12, 9, 6]


def test_senseless_requests_are_refused(tmp_path):
    for options in (
        {"solutions": 0},
        {"solutions": True},
        {"solutions": 2, "gap": 0.1},
        {"solutions": 2, "checkpoint": tmp_path / "run.ckpt"},
    ):
        with pytest.raises(safemip.ModelError, match="solutions"):
            mixed()[0].solve(**options)


def test_a_list_prunes_among_points_with_the_same_integers():
    """Without that, this takes the 2^24 ways to switch the kilns on."""
    rng, model = random.Random(1), safemip.Model()
    kilns = [
        model.add_var(lb=(top := rng.randint(20, 40)) - 4, ub=top, semicontinuous=True)
        for _ in range(24)
    ]
    hired = model.add_var(ub=1, integer=True)
    for _ in range(3):
        model.add_constraint(sum(rng.randint(1, 9) * kiln for kiln in kilns) + 900 * hired >= 1100)
    model.minimize(sum(rng.randint(20, 40) * kiln for kiln in kilns) + 9000 * hired)
    result, expected = model.solve(solutions=2, node_limit=2000), []
    for hired.lb in (0, 1):
        hired.ub = hired.lb
        expected.append(model.solve().objective)
    assert [one.objective for one in result.solutions] == sorted(expected) and result.exhausted
