import random
from fractions import Fraction
from importlib import import_module
from itertools import product

import numpy as np
import pytest

import safemip
from tests.requirements import optional

GAINS = [5, 1, 2, 4]  # The best neighbours give 6, and the two ends 9.


@pytest.mark.parametrize("seed", range(8))
def test_milp_agrees_with_scipy_on_semi_continuous_variables(seed):
    optimize, rng = optional("scipy.optimize"), np.random.default_rng(seed)
    arguments = {
        "c": rng.integers(-5, 6, 6),
        "integrality": [0, 1, 2, 2, 3, 3],
        "bounds": optimize.Bounds(rng.integers(3, 6, 6) / 2, rng.integers(3, 7, 6)),
        "constraints": optimize.LinearConstraint(rng.integers(1, 4, (2, 6)), 12, 22),
    }
    ours, theirs = safemip.milp(**arguments), optimize.milp(**arguments)
    assert (ours.status, ours.fun) == (theirs.status, pytest.approx(theirs.fun))


def best_in_a_set(level, weights, gains):
    order = [gain for _, gain in sorted(zip(weights, gains, strict=True))]
    return max(sum(order[k : k + level]) for k in range(len(order)))


@pytest.mark.parametrize(("level", "seed"), list(product((1, 2), range(3))))
def test_a_set_of_pulp_goes_by_its_weights(level, seed):
    pulp, adapter = optional("pulp"), import_module("safemip.integrations.pulp")
    problem = pulp.LpProblem("sets", pulp.LpMaximize)
    variable = getattr(problem, "add_variable", pulp.LpVariable)
    x, idle = [variable(f"x{j}", 0, 1) for j in range(4)], variable("idle", 0, 1)
    problem += pulp.lpDot(GAINS, x)
    problem += pulp.lpSum(x) <= 3, "cap"
    weights = random.Random(seed).sample(range(5), 5) if level == 2 else [1] * 5
    getattr(problem, f"sos{level}")["s"] = dict(zip([*x, idle], weights, strict=True))
    solver = adapter.SafeMIP()
    assert problem.solve(solver) == pulp.LpStatusOptimal
    assert solver.result.objective == best_in_a_set(level, weights, [*GAINS, 0])
    assert solver.result.duals is None and x[0].dj is None and idle.varValue is not None
    assert safemip.check(problem).verdict == "optimal"
    x[0].varValue = x[1].varValue = x[2].varValue = 1.0
    assert not safemip.check(problem).feasible


@pytest.fixture
def pyo():
    pyo = optional("pyomo.environ")
    import_module("safemip.integrations.pyomo")
    return pyo


@pytest.fixture
def model(pyo):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), bounds=(0, 1))
    model.gain = pyo.Objective(expr=sum(a * model.x[j] for j, a in enumerate(GAINS)), sense=-1)
    model.cap = pyo.Constraint(expr=sum(model.x.values()) <= 4)
    return model


def optimum(pyo, model):
    solver = pyo.SolverFactory("safemip")
    solver.solve(model)
    return solver.result.objective


def test_a_set_of_pyomo_goes_by_its_weights_and_leaves_no_duals(pyo, model):
    model.place = pyo.Param(range(4), initialize=dict(enumerate([2, 1, 4, 3])))
    model.chosen = pyo.SOSConstraint(var=model.x, weights=model.place, sos=2)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in "ab")
    assert optimum(pyo, model) == 9
    assert [x.value for x in model.x.values()] == [1, 0, 0, 1]
    assert not model.dual and not model.rc
    assert safemip.check(model).verdict == "optimal"
    assert pyo.SolverFactory("safemip").has_capability("sos2")


@pytest.mark.parametrize(
    ("fixed", "best"), [({1: 0, 2: 0}, 5), ({2: 0.5}, 5), ({1: 1, 2: 1}, 3), ({0: 1, 3: 1}, None)]
)
def test_a_fixed_variable_keeps_its_place_in_a_set(pyo, model, fixed, best):
    model.chosen = pyo.SOSConstraint(var=model.x, sos=2)
    for j, value in fixed.items():
        model.x[j].fix(value)
    assert optimum(pyo, model) == best
    assert all(model.x[j].fixed and model.x[j].value == value for j, value in fixed.items())
    assert best is None or safemip.check(model).verdict == "optimal"


def test_deactivated_sets_are_left_out(pyo, model):
    model.pairs = pyo.SOSConstraint([0, 2], rule=lambda m, j: [m.x[j], m.x[j + 1]], sos=1)
    model.part = pyo.Block()
    model.part.ends = pyo.SOSConstraint(rule=lambda _: [model.x[0], model.x[3]], sos=1)
    optima = [optimum(pyo, model)]
    for component in (model.part.ends, model.pairs[0], model.pairs):
        component.deactivate()
        optima.append(optimum(pyo, model))
    model.part.ends.activate()
    model.part.deactivate()
    assert [*optima, optimum(pyo, model)] == [7, 9, 10, 12, 12]


@pytest.mark.parametrize("is_indexed", [False, True])
def test_the_default_piecewise_of_pyomo_is_solved_exactly(pyo, is_indexed):
    model, index = pyo.ConcreteModel(), [[1, 2]] * is_indexed
    model.x, model.y = pyo.Var(*index, bounds=(0, 9)), pyo.Var(*index)
    model.curve = pyo.Piecewise(
        *index, model.y, model.x, pw_pts=[0, 3, 6, 9], f_rule=[0, 1, -2, 7], pw_constr_type="EQ"
    )
    model.caps = pyo.ConstraintList(rule=lambda m: (x <= 2 for x in m.x.values()))
    model.gain = pyo.Objective(expr=sum(model.y.values()), sense=pyo.maximize)
    assert optimum(pyo, model) == Fraction(2, 3) * len(model.x)
