import pytest

import safemip
from tests.api.models import knapsack, production


def test_a_point_is_judged_in_any_form(tmp_path):
    model, x, y = production()
    model.write(tmp_path / "model.mps")
    (tmp_path / "answer.sol").write_text("x 2\ny 6\n")
    for answer in ({x: 2, y: 6}, {"x": "2", "y": 6.0}, [2, 6], model.solve()):
        assert safemip.check(model, answer).verdict == "optimal"
    report = safemip.check(tmp_path / "model.mps", str(tmp_path / "answer.sol"))
    assert (bool(report), report.optimum) == (True, 36)


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ({"x": 2.0000000001, "y": 6}, "optimal_after_repair"),
        ({"y": 6}, "suboptimal"),
        ({"x": 4, "y": 6}, "infeasible"),
    ],
)
def test_an_inexact_or_wrong_point_gets_its_verdict(values, verdict):
    assert safemip.check(production()[0], values).verdict == verdict


def test_feasibility_alone_can_be_asked_for():
    report = safemip.check(knapsack(5)[0], {}, feasibility_only=True)
    assert (report.verdict, report.objective, bool(report)) == ("feasible", 0, True)


def test_a_result_without_a_point_is_a_claim():
    model, x, _ = production()
    impossible = model.add_constraint(x >= 5)
    refusal = model.solve()
    assert safemip.check(model, refusal).verdict == "claim_confirmed"
    model.remove_constraint(impossible)
    assert safemip.check(model, refusal).verdict == "claim_refuted"


@pytest.mark.parametrize("values", [{"w": 1}, [1, 2, 3], [1, float("nan")], None])
def test_values_that_do_not_fit_the_model_are_refused(values):
    with pytest.raises(safemip.ModelError, match="solution"):
        safemip.check(production()[0], values)
