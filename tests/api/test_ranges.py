import json
import pickle
import random
import signal
from fractions import Fraction

import highspy
import pytest

import safemip
from safemip.cli.main import run
from safemip.lp import ranging
from safemip.model.outcome import Status
from safemip.oracle.highs_thread import run_apart


def bakery(integer=False):
    model = safemip.Model()
    rye, oat = model.add_var("rye", integer=integer), model.add_var("oat")
    model.add_constraint(2 * rye + oat <= 10, "oven")
    model.add_constraint(rye + 3 * oat <= 15, "flour")
    model.add_constraint(rye <= 4, "demand")
    model.maximize(3 * rye + 2 * oat)
    return model


BAKERY = {
    "cost": {"rye": ["2/3", "4"], "oat": ["3/2", "9"]},
    "side": {"oven": ["5", "35/3"], "flour": ["10", "30"], "demand": ["3", None]},
}


def test_ranges_go_by_object_and_by_name_in_the_models_sense():
    model = bakery()
    result = model.solve(ranging=True)
    found = result.ranging
    assert found.cost[model.get_var("rye")] == found["cost"]["rye"] == (Fraction(2, 3), 4)
    assert found.side[model.get_constraint("demand")] == found["side"]["demand"] == (3, None)
    assert result.to_json()["ranging"] == BAKERY
    assert pickle.loads(pickle.dumps(result)).ranging == found
    assert "35/3" in str(found)
    for stranger in model.add_var("pea"), "oven", model.get_constraint("oven"), 0, []:
        with pytest.raises(KeyError):
            found.cost[stranger]


def test_there_are_none_unless_asked_for_and_optimal():
    model = bakery()
    assert model.solve().ranging is None
    assert "ranging" not in model.solve().to_json()
    model.get_constraint("demand").ub = -1
    result = model.solve(ranging=True)
    assert (result.status, result.ranging, result.to_json()["ranging"]) == (
        "infeasible",
        None,
        None,
    )


def test_integers_are_refused_unless_relaxed():
    with pytest.raises(safemip.ModelError, match="relax=True"):
        bakery(integer=True).solve(ranging=True)
    assert bakery(integer=True).solve(ranging=True, relax=True).to_json()["ranging"] == BAKERY


@pytest.mark.parametrize("status", [Status.TIME_LIMIT, Status.INTERRUPTED])
def test_a_stop_during_ranging_leaves_the_proven_optimum(status, monkeypatch, tmp_path):
    honest = ranging._sides

    def stopped(basis, x):
        if status is Status.INTERRUPTED:
            signal.raise_signal(signal.SIGINT)
        else:
            basis.budget.deadline = 0
        return honest(basis, x)

    monkeypatch.setattr(ranging, "_sides", stopped)
    result = bakery().solve(ranging=True, certificate=tmp_path / "proof.vipr")
    assert (result.status, result.ranging) == (status, None)
    assert result.objective == result.dual_bound == 17
    assert safemip.verify(tmp_path / "proof.vipr", bakery())


def test_the_command(tmp_path, capsys):
    path = str(tmp_path / "bakery.lp")
    bakery(integer=True).write(path)
    assert run(["solve", path, "--ranging"]) == 2
    assert "--relax" in capsys.readouterr().err
    assert run(["solve", path, "--ranging", "--relax", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["ranging"] == BAKERY
    assert run(["solve", path, "--ranging", "--relax", "--maximize"]) == 0
    assert ["demand", "3", "inf"] in map(str.split, capsys.readouterr().out.splitlines())


@pytest.mark.parametrize("seed", range(6))
def test_highs_agrees_where_nothing_is_degenerate(seed, tmp_path):
    rng, sign = random.Random(seed), (-1) ** seed
    rows = [[rng.randint(1, 999) for _ in range(7)] for _ in range(6)]
    model = safemip.Model.from_matrices(
        [sign * rng.randint(500, 999) for _ in range(7)],
        rows,
        row_ub=[sum(row) + rng.randint(1, 99) for row in rows],
        maximize=sign > 0,
    )
    model.write(tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.lp"))
    run_apart(highs, [], lambda: False)
    theirs, result = highs.getRanging()[1], model.solve(ranging=True)

    def floats(ends):
        return [
            s * highspy.kHighsInf if e is None else e for s, e in zip((-1, 1), ends, strict=True)
        ]

    for j, ends in enumerate(result.ranging.cost.values()):
        assert [theirs.col_cost_dn.value_[j], theirs.col_cost_up.value_[j]] == pytest.approx(
            floats(ends)
        )
    for i, (name, ends) in enumerate(result.ranging.side.items()):
        if result.duals[name]:  # For a slack row, HiGHS ranges the activity instead.
            assert [theirs.row_bound_dn.value_[i], theirs.row_bound_up.value_[i]] == pytest.approx(
                floats(ends)
            )
