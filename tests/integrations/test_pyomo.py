from fractions import Fraction

import pytest

import safemip
from tests.api.models import market_split
from tests.requirements import optional

pyo = optional("pyomo.environ")

import safemip.integrations.pyomo  # noqa: E402

Ending = pyo.TerminationCondition


@pytest.fixture
def solver():
    return pyo.SolverFactory("safemip")


@pytest.fixture
def model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.objective = pyo.Objective(expr=model.x, sense=pyo.maximize)
    return model


def hard(slack):
    model, (matrix, sides) = pyo.ConcreteModel(), market_split()
    model.x = pyo.Var(range(50), domain=pyo.Binary, initialize=0)
    model.s = pyo.Var(range(6), bounds=(0, None if slack else 0))
    model.objective = pyo.Objective(expr=sum(model.s.values()))
    model.rows = pyo.Constraint(
        range(6),
        rule=lambda m, i: sum(a * m.x[j] for j, a in enumerate(matrix[i])) + m.s[i] == sides[i],
    )
    return model


def test_a_hair_below_two_gives_one(model, solver):
    model.row = pyo.Constraint(expr=1e10 * model.x <= 19999999999.999)
    results = solver.solve(model)
    assert solver.available()
    assert pyo.check_optimal_termination(results)
    assert (model.x.value, results.problem.lower_bound, results.problem.upper_bound) == (1, 1, 1)
    assert solver.result.objective == solver.value(model.x) == solver.value(model.objective) == 1


def test_unbounded_and_infeasible_load_nothing(model, solver):
    assert solver.solve(model).solver.termination_condition == Ending.unbounded
    model.row = pyo.Constraint(expr=2 * model.x == 1)
    assert solver.solve(model).solver.termination_condition == Ending.infeasible
    assert model.x.value is None


def test_a_time_limit_is_an_abort(solver):
    results = solver.solve(hard(slack=False), timelimit=0.01)
    assert results.solver.termination_condition == Ending.maxTimeLimit
    assert (results.solver.status, results.problem.upper_bound) == ("aborted", float("inf"))


def test_the_point_of_a_stopped_run_can_be_loaded_later(solver):
    model = hard(slack=True)
    solver.options["node_limit"] = 1
    results = solver.solve(model, warmstart=True, load_solutions=False)
    assert (results.solver.termination_condition, model.s[0].value) == (Ending.maxEvaluations, None)
    model.solutions.load_from(results)
    assert pyo.value(model.objective) == solver.result.objective


def test_expressions_and_parameters_are_evaluated_exactly(model, solver):
    model.p = pyo.Param(initialize=3, mutable=True)
    model.fixed = pyo.Var(initialize=0.2)
    model.fixed.fix()
    model.y = pyo.Var(bounds=(1 / model.p, None))
    model.block = pyo.Block()
    model.block.load = pyo.Expression(expr=0.1 * model.x + model.fixed * model.x)
    model.block.row = pyo.Constraint(
        expr=(0, model.p**2 * model.block.load + model.p * model.y, 28)
    )
    model.off = pyo.Constraint(expr=model.x <= 0)
    model.off.deactivate()
    solver.solve(model)
    assert (model.x.value, solver.value(model.y)) == (10, Fraction(1, 3))


def test_suffixes_receive_duals_reduced_costs_and_slacks(solver):
    model = pyo.ConcreteModel()
    model.v = pyo.Var(range(3), domain=pyo.NonNegativeReals)
    x, y, z = model.v.values()
    model.objective = pyo.Objective(expr=3 * x + 5 * y + z, sense=pyo.maximize)
    model.rows = pyo.ConstraintList()
    rows = [model.rows.add(row) for row in (x <= 4, 2 * y <= 12, 3 * x + 2 * y + 3 * z == 18)]
    model.dual, model.rc, model.slack = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(3))
    solver.solve(model)
    assert [model.dual[row] for row in rows] == [0, 1.5, 1]
    assert [model.slack[row] for row in rows] == [2, 0, 0]
    assert [model.rc[variable] for variable in (x, y, z)] == [0, 0, -2]


@pytest.mark.parametrize(
    ("component", "cause"),
    [
        (lambda m: pyo.Constraint(expr=m.x * m.y[0] <= 1), "extra: a product of variables"),
        (lambda m: pyo.Constraint(expr=m.x**2 <= 1), "power"),
        (lambda m: pyo.Constraint(expr=pyo.sin(m.x) <= 1), "sin"),
        (lambda m: pyo.SOSConstraint(var=m.y, sos=3), "must be 1 or 2"),
        (lambda m: pyo.LogicalConstraint(expr=m.flag.implies(m.flag)), "LogicalConstraint"),
        (lambda m: pyo.Objective(expr=m.x), "more than one"),
        (lambda m: pyo.Constraint(expr=m.even <= 1), "domain"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(model, solver, component, cause):
    model.y, model.flag = pyo.Var(range(2), bounds=(0, 1)), pyo.BooleanVar()
    model.even = pyo.Var(domain=pyo.RangeSet(0, 8, 2))
    model.extra = component(model)
    with pytest.raises(safemip.ModelError, match=cause):
        solver.solve(model)


def test_an_unknown_option_is_refused_by_name(model, solver):
    with pytest.raises(safemip.ModelError, match="ratioGap"):
        solver.solve(model, options={"ratioGap": 0.1})
