"""The warning appears exactly where HiGHS answers otherwise, and its remedy then agrees."""

import re
import subprocess
import sys
import warnings
from fractions import Fraction

import pytest

import safemip
from safemip.diagnosis import rounded_data
from tests.diagnosis.rounded_models import FAMILIES, agree, rounded_model
from tests.requirements import optional
from tests.search.lying_oracles import install_lying_oracles

THIRD = 1 / 3


@pytest.fixture(autouse=True)
def _no_clock(monkeypatch):
    """A busy machine must not cut the second search short."""
    for name in ("_BRIEF", "_PATIENT"):
        monkeypatch.setattr(rounded_data, name, (600.0, 0.0))


def solved(model, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = model.solve(**options)
    assert all(one.category is safemip.RoundedDataWarning for one in caught)
    return result, [str(one.message) for one in caught]


def thirds():
    model = safemip.Model()
    x = model.add_vars(3, "x", ub=THIRD)
    model.add_constraint(sum(x) == 1, "whole")
    model.minimize(x[0])
    return model


@pytest.mark.parametrize("as_if_large", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_warning_appears_exactly_where_highs_differs(family, as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr("safemip.oracle.second_opinion._MOST_ROWS", 0)
    warned = 0
    for seed in range(8 if family == "fixed_charges" else 30):
        data = rounded_model(family, seed)
        model, floating = data.model(), data.by_highs()
        result, messages = solved(model)
        assert len(messages) == (not agree(result.objective, floating)), seed
        assert all('tolerance="1e-9"' in message for message in messages)
        tolerant, none = solved(model, tolerance="1e-9")
        assert agree(tolerant.objective, floating) and not none
        warned += len(messages)
    assert bool(warned) == (family != "ordinary")


@pytest.mark.parametrize("family", ["transport", "knapsack", "mean_of_rows", "ordinary"])
def test_explain_calls_fragile_what_a_tolerance_changes(family):
    for seed in range(8):
        model = rounded_model(family, seed).model()
        exact, tolerant = (model.solve(tolerance=t).objective for t in (0, "1e-9"))
        found = safemip.explain(model)
        assert found.fragile == (not agree(exact, tolerant))
        assert (found.least_tolerance == 0) == (exact is not None) == (found.conflict is None)
        assert (found.hangs_on is not None) == (found.fragile and exact is not None)


@pytest.mark.parametrize("maximize", [False, True])
def test_a_fragile_optimum_names_the_rows_that_it_hangs_on(maximize):
    model = next(
        model
        for seed in range(50)
        if (model := rounded_model("mean_of_rows", seed).model()).solve(tolerance=0).solution
    )
    dependent = [row.name for row in model.constraints]
    spare = model.add_var("spare")
    model.add_constraint(spare >= THIRD, "harmless")
    model.maximize(-model.objective - spare) if maximize else model.minimize(
        model.objective + spare
    )
    found = safemip.explain(model)
    assert found.hangs_on.rows == dependent
    assert found.tolerant_objective == model.solve(tolerance="1e-9").objective
    stated = re.search(r"objective of (\S+):", solved(model)[1][0])[1]
    assert agree(found.tolerant_objective, float(stated))


def test_a_lying_oracle_changes_no_answer(monkeypatch):
    models = [rounded_model(family, 1).model() for family in ("transport", "knapsack", "markov")]
    honest = [solved(model)[0].objective for model in models]
    install_lying_oracles(monkeypatch)
    assert [solved(model)[0].objective for model in models] == honest


@pytest.mark.parametrize("lying", [False, True])
def test_a_root_that_is_infeasible_by_a_hair_is_refuted_whole(lying, monkeypatch, tmp_path):
    model = max(
        (rounded_model("fixed_charges", s) for s in range(9)), key=lambda d: len(d.c)
    ).model()
    assert model.solve(relax=True, tolerance=0).status == "infeasible"
    if lying:
        install_lying_oracles(monkeypatch)
    result = model.solve(tolerance=0, node_limit=20_000, certificate=tmp_path / "proof")
    assert safemip.verify(tmp_path / "proof", model).claim == result.status == "infeasible"
    assert lying or result.statistics["counts"]["refuted_roots"] == 1


def test_large_data_get_a_tolerance_that_suffices():
    data = rounded_model("transport", 0)
    model = data._replace(low=data.low * 3e8, high=data.high * 3e8).model()
    assert solved(model, tolerance="1e-9")[0].status == "infeasible"
    [message] = solved(model)[1]
    assert model.solve(tolerance=re.search(r'tolerance="(.*?)"', message)[1]).status == "optimal"


def test_a_rounded_bound_of_an_integer_calls_for_snapping():
    model = safemip.Model()
    model.maximize(model.add_var("x", ub=0.3 / 0.1, integer=True))
    result, [message] = solved(model)
    assert (result.objective, "snap=True" in message) == (2, True)
    assert "round the bounds" in str(safemip.explain(model))
    result, messages = solved(model, snap=True)
    assert (result.objective, messages) == (3, [])


@pytest.mark.parametrize(
    ("rows", "cost", "status", "answer"),
    [
        ([([1, -1], None, 1)], [-(0.1 + 0.2), 0.3], "unbounded", "find an optimum"),
        ([([0.3, -0.3], 1, None), ([0.3, -(0.1 + 0.2)], None, 0)], [0, 0], "optimal", "infeasible"),
        ([([0.3, -0.3], 0, 0), ([0.3, -(0.1 + 0.2)], 0, 0)], [-1, 0], "optimal", "unbounded"),
    ],
)
@pytest.mark.parametrize("has_integer", [False, True])
def test_rounding_that_opens_or_closes_a_ray_is_warned_of(rows, cost, status, answer, has_integer):
    A, low, high = map(list, zip(*rows, strict=True))
    model = safemip.Model.from_matrices(cost, A, row_lb=low, row_ub=high)
    model.add_var(ub=1, integer=has_integer)
    result, [message] = solved(model)
    assert (result.status, f"{answer}: the rounding opens" in message) == (status, True)
    assert "rounded doubles" in str(found := safemip.explain(model)) or found.fragile
    result, messages = solved(model, snap=True)
    assert (result.status, messages) == ("optimal" if status == "unbounded" else answer, [])


def test_a_model_that_is_unbounded_in_floats_too_is_not_warned_of():
    model = safemip.Model.from_matrices([-THIRD, 0], [[THIRD, -1]], row_ub=1)
    result, messages = solved(model)
    assert (result.status, messages) == ("unbounded", [])


def test_bounds_that_cross_by_a_hair_are_warned_of():
    model = safemip.Model()
    model.add_var("x", 0.1 + 0.2, 0.3)
    assert len(solved(model)[1]) == 1


def test_a_model_that_floats_call_unbounded_is_warned_of():
    model = thirds()
    model.maximize(model.add_var("y"))
    assert len(solved(model)[1]) == 1


def test_a_large_markov_process_is_not_put_to_highs(monkeypatch):
    monkeypatch.setattr("safemip.oracle.second_opinion._MOST_ROWS", 1)
    model, exits = safemip.Model(), 1 - (1 - 1e-3)
    visits = model.add_vars(2, "visits")
    model.add_constraint(visits[0] - (1 - 1e-3) * visits[1] == 1)
    model.add_constraint(visits[1] - visits[0] == 0)
    model.minimize(visits[0])
    visits[1].ub = 1 / exits
    monkeypatch.setattr("safemip.oracle.second_opinion.highs.HighsLp", None)
    assert len(solved(model)[1]) == 1


def test_a_hair_in_short_data_is_meant():
    model = thirds()
    for x in model.variables:
        x.ub = Fraction(1, 3) - Fraction(1, 10**20)
    result, messages = solved(model)
    assert (result.status, messages) == ("infeasible", [])


def test_short_data_load_nothing_for_the_warning():
    script = """import safemip, sys
model = safemip.Model()
model.add_constraint(model.add_var(ub=0.125) >= "1/3")
print(model.solve().status, *(name for name in sys.modules if "diagnosis." in name))"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["infeasible", "safemip.diagnosis.caution"]


def test_the_warning_is_blamed_on_the_callers_line():
    with pytest.warns(safemip.RoundedDataWarning) as caught:
        thirds().solve()
    assert caught[0].filename == __file__


def by_scipy(**options):
    optional("scipy")
    return safemip.milp(
        [1, 0, 0], constraints=([[1, 1, 1]], 1, 1), bounds=(0, THIRD), options=options
    ).exact


def by_pulp(**options):
    pulp = optional("pulp")
    from safemip.integrations.pulp import SafeMIP

    problem, x = pulp.LpProblem(), [pulp.LpVariable(f"x{k}", 0, THIRD) for k in range(3)]
    problem += x[0]
    problem += sum(x) == 1
    problem.solve(solver := SafeMIP(**options))
    return solver.result


def by_pyomo(**options):
    pyo = optional("pyomo.environ")
    from safemip.integrations.pyomo import SafeMIP

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, THIRD))
    model.whole = pyo.Constraint(expr=sum(model.x.values()) == 1)
    model.cost = pyo.Objective(expr=model.x[0])
    (solver := SafeMIP()).solve(model, options=options)
    return solver.result


def by_cvxpy(**options):
    cp = optional("cvxpy")
    from safemip.integrations.cvxpy import SafeMIP

    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(x[0]), [x >= 0, x <= THIRD, cp.sum(x) == 1])
    problem.solve(solver=(solver := SafeMIP()), **options)
    return solver.result


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("solve", [by_scipy, by_pulp, by_pyomo, by_cvxpy])
def test_each_adapter_warns_and_passes_the_remedies_on(solve):
    with pytest.warns(safemip.RoundedDataWarning) as caught:
        assert solve().status == "infeasible"
    assert __file__ in [
        one.filename for one in caught if one.category is safemip.RoundedDataWarning
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("error", safemip.RoundedDataWarning)
        assert solve(snap=True).objective == Fraction(1, 3)
        assert solve(tolerance="1e-9").objective == 1 - 2 * Fraction(repr(THIRD)) - Fraction("3e-9")


def test_the_redundant_equations_of_cvxpys_own_suite():
    helpers = optional("cvxpy.tests.solver_test_helpers")
    from safemip.integrations.cvxpy import SafeMIP

    with pytest.warns(safemip.RoundedDataWarning):
        helpers.lp_5().solve(SafeMIP())
    helpers.StandardTestLPs.test_lp_5(SafeMIP(), tolerance="1e-9")


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pulps_sequential_solve_which_bounds_each_objective_by_a_float():
    pulp = optional("pulp")
    from safemip.integrations.pulp import SafeMIP

    def run(solver):
        problem, x, y = pulp.LpProblem(), pulp.LpVariable("x", 0), pulp.LpVariable("y", 0)
        problem += 3 * x >= 1
        problem += x + y >= 1
        return problem.sequentialSolve([1 * x, 1 * y], solver=solver), y.value()

    # PuLP goes on to multiply the value of an objective that has none.
    with pytest.warns(safemip.RoundedDataWarning), pytest.raises(TypeError):
        run(SafeMIP())
    assert run(SafeMIP(tolerance="1e-9")) == ([1, 1], pytest.approx(2 / 3))
