import gc
import logging
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import safemip
from tests.api.models import hard_model, knapsack, production


def test_a_float_means_the_same_in_memory_as_through_a_file(tmp_path):
    model = safemip.Model()
    x, y = model.add_var("x", lb=0, ub=10, integer=True), model.add_var("y")
    model.add_constraint(3 * x + 0.1 * y <= Fraction(22, 7))
    model.maximize(x + y)
    result = model.solve()
    assert (result.status, result[x], result[y]) == ("optimal", 0, Fraction(220, 7))
    for name in ("model.mps", "model.lp.gz"):
        model.write(tmp_path / name)
        assert safemip.solve(str(tmp_path / name)).objective == Fraction(220, 7)
        assert safemip.read(tmp_path / name).solve().solution == result.solution


def test_a_model_can_be_changed_and_solved_again():
    model, x, y = production()
    first = model.solve()
    model.remove_constraint("welding")
    second = model.solve()
    y.ub, x.integer = Fraction(13, 2), True
    assert (first.objective, second.objective, model.solve().objective) == (36, 45, 36)
    assert model.solve(relax=True).objective == Fraction(75, 2)
    assert (first[y], first.duals["welding"], second[y]) == (6, Fraction(3, 2), 9)


def test_a_model_without_variables_has_its_constant_as_optimum():
    model = safemip.Model()
    model.minimize("1/3")
    assert model.solve().objective == Fraction(1, 3)
    model.add_constraint(safemip.quicksum([]) >= 1)
    assert model.solve().status == "infeasible"


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"time_limit": 0}, "time_limit"),
        ({"node_limit": 1}, "node_limit"),
        ({"gap": 1}, "gap_limit"),
    ],
)
def test_a_limit_is_a_status(limit, status):
    assert hard_model().solve(**limit).status == status


def test_a_callback_sees_an_incumbent_and_stops_the_run():
    model, seen = hard_model(), []

    def stop_at_a_point(progress):
        seen.append(progress)
        return progress.incumbent is not None

    result = model.solve(callback=stop_at_a_point)
    last = next(progress for progress in seen if progress.incumbent is not None)
    assert result.status == "interrupted"
    assert last.incumbent[model.objective] == last.objective >= result.objective
    assert all(last.incumbent[row] == row.ub for row in model.constraints)


def test_an_error_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        hard_model().solve(callback=lambda progress: 1 / 0)


def test_each_form_of_start_gives_the_first_incumbent(tmp_path):
    model, optimum = knapsack(1)
    best = model.solve()
    best.write(tmp_path / "best.sol")
    by_variable = {x: best[x] for x in model.variables}
    as_floats = np.array(list(best.solution.values()), dtype=float)
    for start in (best, tmp_path / "best.sol", best.solution, by_variable, as_floats):
        seen = []
        model.solve(start=start, callback=seen.append)
        assert next(step.objective for step in seen if step.incumbent) == optimum


def test_a_certificate_verifies_against_its_own_model_only(tmp_path):
    (model, optimum), proof = knapsack(2), tmp_path / "proof.vipr"
    model.solve(certificate=proof)
    verdict = safemip.verify(proof, model)
    assert (verdict.valid, verdict.lower, verdict.upper) == (True, optimum, optimum)
    assert safemip.verify(str(proof))
    assert not safemip.verify(proof, knapsack(3)[0])
    model.solve(certificate=proof, relax=True)
    assert safemip.verify(proof, model, relax=True)


def test_nothing_is_printed_or_left_changed_unless_asked(capfd, caplog):
    def state():
        return signal.getsignal(signal.SIGINT), gc.get_threshold(), sys.get_int_max_str_digits()

    model, before = knapsack(4)[0], state()
    with caplog.at_level(logging.INFO, "safemip"):
        model.solve()
    assert (*capfd.readouterr(), state()) == ("", "", before)
    assert "optimal" in caplog.text
    model.solve(verbose=True)
    assert "optimal" in capfd.readouterr().out


def test_what_a_reader_assumed_is_logged(tmp_path, caplog):
    path = tmp_path / "huge.lp"
    path.write_text("min\n obj: x\nst\n c: x >= 1\nbounds\n x <= 1e25\nend\n")
    assert safemip.read(path).get_var("x").ub is None
    assert [record.levelname for record in caplog.records] == ["WARNING"]


def test_solves_on_separate_threads_agree_with_dynamic_programming():
    models, optima = zip(*(knapsack(seed, size=16) for seed in range(8)), strict=True)
    with ThreadPoolExecutor(4) as pool:
        assert tuple(result.objective for result in pool.map(safemip.solve, models)) == optima


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("time_limit", value) for value in (-1, float("nan"), "soon", True, -np.inf)),
        *(("node_limit", value) for value in (-1, 1.5, "3")),
        *(("start", value) for value in ([1], {"w": 1}, {"x": None}, 3)),
        *(("gap", -0.1), ("workers", 0), ("relax", "no"), ("callback", 3), ("scheduler", 8786)),
        *(("certificate", True), ("checkpoint", ""), ("verbose", "yes"), ("workers", 50_000)),
    ],
)
def test_a_bad_option_is_refused_by_name(name, value):
    with pytest.raises(safemip.ModelError, match=name):
        production()[0].solve(**{name: value})


def test_bad_files_are_refused_before_the_solve(tmp_path):
    path = tmp_path / "model.lp"
    with pytest.raises(safemip.FileError, match=r"model\.lp"):
        safemip.solve(path)
    production()[0].write(path)
    with pytest.raises(safemip.FileError, match="overwrite"):
        safemip.solve(path, certificate=path)
    with pytest.raises(safemip.FileError, match="nowhere"):
        safemip.solve(path, certificate=tmp_path / "nowhere" / "proof.vipr")
    with pytest.raises(safemip.ModelError, match="a Model or a path"):
        safemip.solve([1, 2])
