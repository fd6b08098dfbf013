import re
from fractions import Fraction
from pathlib import Path

import pytest

import safemip
from tests.live.natives import HOSTS, gurobi_environment, solved
from tests.live.statements import PLAIN, columns, rows
from tests.requirements import optional

gp = optional("gurobipy")

REFUSALS = {
    "a quadratic objective": lambda m, x, y: m.setObjective(x * y),
    "a nonlinear objective": lambda m, x, y: m.setNLObj(gp.nlfunc.exp(x)),
    "a piecewise-linear objective": lambda m, x, y: m.setPWLObj(x, [0, 1, 2], [0, 1, 3]),
    "multiple objectives": lambda m, x, y: m.setObjectiveN(x, 0),
    "multiple scenarios": lambda m, x, y: m.setAttr("NumScenarios", 2),
    "quadratic constraints, such as 'q'": lambda m, x, y: m.addConstr(x * y <= 1, "q"),
    "nonlinear constraints, such as 'n'": lambda m, x, y: m.addNLConstr(
        gp.nlfunc.exp(x), "<", 1, "n"
    ),
    "SOS2 constraints with equal weights": lambda m, x, y: m.addSOS(2, [x, y], [1, 1]),
    "indicator constraints on variables that are not within .0, 1., such as 'i'": lambda m, x, y: (
        m.addConstr((x == 1) >> (y <= 1), "i")
    ),
    "general constraints of the type NORM, such as 'g'": lambda m, x, y: m.addGenConstrNorm(
        x, [y], 2, "g"
    ),
    "OR constraints on variables that are not within": lambda m, x, y: m.addGenConstrOr(x, [y]),
    "a max of nothing": lambda m, x, y: m.addGenConstrMax(x, []),
    "a lower limit of plus infinity, such as 'r'": lambda m, x, y: m.addConstr(x >= 1e30, "r"),
}
CHANGES = {
    "bound": lambda m, x, row: x.setAttr("UB", 1),
    "type": lambda m, x, row: x.setAttr("VType", "C"),
    "cost": lambda m, x, row: x.setAttr("Obj", 7),
    "sense": lambda m, x, row: m.setAttr("ModelSense", 1),
    "constant": lambda m, x, row: m.setAttr("ObjCon", 5),
    "side": lambda m, x, row: row.setAttr("RHS", 1),
    "coefficient": lambda m, x, row: m.chgCoeff(row, x, 3),
    "cut": lambda m, x, row: row.setAttr("Lazy", -1),
    "new row": lambda m, x, row: m.addConstr(x <= 1),
    "new column": lambda m, x, row: m.addVar(),
    "new SOS": lambda m, x, row: m.addSOS(1, m.getVars()),
    "new indicator": lambda m, x, row: m.addGenConstrIndicator(x, 1, x <= 1),
    "removed row": lambda m, x, row: m.remove(row),
    "removed column": lambda m, x, row: m.remove(x),
}


@pytest.fixture
def model():
    built = HOSTS["Gurobi"].build(PLAIN)
    built.update()
    return built


@pytest.mark.parametrize("construct", REFUSALS)
def test_what_cannot_be_represented_is_refused_by_name(construct, model):
    if "nonlinear" in construct and not hasattr(model, "addNLConstr"):
        pytest.skip("needs Gurobi 14")
    REFUSALS[construct](model, *model.getVars())
    with pytest.raises(safemip.ModelError, match=f"has {construct}"):
        safemip.read(model)


@pytest.mark.parametrize("change", CHANGES)
def test_changes_that_are_pending_on_a_solved_model_are_neither_missed_nor_applied(change):
    model = solved("Gurobi", PLAIN)
    x = model.getVars()[0]
    CHANGES[change](model, x, model.getConstrs()[0])
    for function in (safemip.read, safemip.check):
        with pytest.raises(safemip.ModelError, match="pending"):
            function(model)
    assert model.ObjVal == 9


def test_a_pending_start_does_no_harm():
    model = solved("Gurobi", PLAIN)
    model.getVars()[0].Start = 1
    assert safemip.check(model)


def test_lazy_rows_are_part_of_the_model_and_user_cuts_are_not(model):
    x, y = model.getVars()
    model.addConstr(x <= 2, "lazy").Lazy = 1
    model.addConstr(y <= 3, "cut").Lazy = -1
    model.optimize()
    assert list(rows(model)) == ["cap", "lazy"]
    assert safemip.check(model).optimum == 8


def test_a_user_cut_is_a_row_of_an_lp(model):
    x, y = model.getVars()
    x.VType = "C"
    model.addConstr(y <= 1, "cut").Lazy = -1
    model.optimize()
    assert safemip.check(model).optimum == model.ObjVal == 8


def test_a_binary_lies_within_its_bounds_and_within_0_and_1(model):
    model.addVar(-3, 5, vtype="B", name="wide")
    model.addVar(2, 5, vtype="B", name="high")
    assert (columns(model)["wide"], columns(model)["high"]) == ((0, 1, True), (2, 1, True))


def test_a_range_is_the_equation_and_the_slack_that_gurobi_makes_of_it(model):
    model.addRange(model.getVars()[0], 0.5, 2, "band")
    assert rows(model)["band"] == (2, {"x": 1, "Rgband": 1}, 2)
    assert columns(model)["Rgband"] == (0, Fraction(3, 2), False)


def test_a_big_m_leak_is_found():
    with gp.Model(env=gurobi_environment()) as model:
        opened = model.addVars(2, vtype="B", obj=[1000, 850], name="open")
        shipped = model.addVars(2, obj=10, name="ship")
        model.addConstr(shipped.sum() >= 5)
        model.addConstrs(shipped[k] <= 1e7 * opened[k] for k in range(2))
        model.Params.Presolve = model.Params.Cuts = 0
        model.optimize()
        report = safemip.check(model)
        assert report.verdict == ("infeasible" if model.ObjVal < 899 else "optimal")


def test_a_stopped_solve_is_judged_by_its_point_if_it_has_one(model):
    model.Params.Cutoff = 100
    model.optimize()
    with pytest.raises(safemip.ModelError, match=r"no feasible point.*CUTOFF"):
        safemip.check(model)
    model = HOSTS["Gurobi"].build(PLAIN)
    model.update()
    model.setAttr("Start", model.getVars(), [0, 0])
    model.Params.SolutionLimit, model.Params.Presolve = 1, 0
    model.optimize()
    assert safemip.check(model).verdict == "suboptimal"


def test_a_disposed_model_is_an_error_of_ours(model):
    model.dispose()
    with pytest.raises(safemip.ModelError, match="cannot be read"):
        safemip.read(model)


def test_the_example_of_the_readme_runs(monkeypatch, capsys):
    gurobi_environment()
    root = Path(__file__).parents[2]
    monkeypatch.chdir(root)
    [example] = re.findall(r"```python\n(.*?)```", (root / "README.md").read_text(), re.DOTALL)
    exec(example)
    assert "verdict: optimal" in capsys.readouterr().out
