import highspy
import pytest

import safemip
from tests.live.natives import HOSTS
from tests.live.statements import PLAIN, columns, data, meaning, rows

KINDS = highspy.HighsVarType


def add_objective(model):
    if not hasattr(model, "getNumLinearObjectives"):
        pytest.skip("needs a highspy that shows its objectives")
    objective = highspy.HighsLinearObjective()
    objective.coefficients = [1.0, 0.0]
    model.addLinearObjective(objective)


REFUSALS = {
    "a quadratic objective": lambda m: m.passHessian(2, 1, 1, [0, 1, 1], [0], [-1.0]),
    "multiple objectives": add_objective,
    "implicit integer variables": lambda m: m.changeColIntegrality(1, KINDS.kImplicitInteger),
    "variables of infinite cost, such as 'x'": lambda m: m.changeColCost(0, 1e20),
}


@pytest.fixture
def model():
    return HOSTS["HiGHS"].build(PLAIN)


@pytest.mark.parametrize("construct", REFUSALS)
def test_what_cannot_be_represented_is_refused_by_name(construct, model):
    REFUSALS[construct](model)
    with pytest.raises(safemip.ModelError, match=f"has {construct}"):
        safemip.read(model)


def test_the_matrix_is_read_by_rows_and_by_columns(model):
    model.addRow(1, 2, 2, [1, 0], [3.0, 4.0])
    model.addRow(-1, 1, 0, [], [])
    formats = set()
    for arrange in (model.ensureRowwise, model.ensureColwise):
        arrange()
        formats.add(model.getLp().a_matrix_.format_.name)
        assert list(rows(model).values())[1:] == [(1, {"x": 4, "y": 3}, 2), (-1, {}, 1)]
    assert len(formats) == 2


@pytest.mark.parametrize(("infinity", "bound", "meant"), [(1e15, 1e16, None), (1e30, 1e21, 10**21)])
def test_infinity_is_what_the_option_says(infinity, bound, meant, model):
    model.setOptionValue("infinite_bound", 1e40)
    model.changeColBounds(1, 0, bound)
    model.setOptionValue("infinite_bound", infinity)
    assert columns(model)["y"] == (0, meant, False)


def test_a_model_of_the_modelling_interface_needs_no_names():
    model = highspy.Highs()
    model.silent()
    x, y = model.addIntegral(ub=3), model.addVariable(ub=3)
    model.addConstr(x + y <= 5)
    model.maximize(2 * x + y + 1)
    assert list(columns(model)) == ["_x0", "_x1"]
    assert data(model)[3:] == meaning(PLAIN)[3:]
    assert safemip.check(model).optimum == 9


def test_a_start_is_no_answer(model):
    model.setSolution(2, [0, 1], [1.0, 1.0])
    with pytest.raises(safemip.ModelError, match="not been solved"):
        safemip.check(model)


def test_a_solve_that_stops_with_no_point_is_no_answer(model):
    model.setOptionValue("time_limit", 0.0)
    model.setOptionValue("presolve", "off")
    model.run()
    with pytest.raises(safemip.ModelError, match="no feasible point"):
        safemip.check(model)
