"""Each adapter against its host's own solver, on models that are changed and solved again.

The data are small integers, so that floats are right, and every model is bounded.
"""

import random
from collections import Counter

import numpy as np
import pytest

import safemip
from tests.requirements import optional

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

COLUMNS, ROWS, SEEDS, ROUNDS = 4, 3, 15, 3


class Data:
    """One round's numbers. The kinds of the columns and rows last for all rounds."""

    def __init__(self, seed, turn):
        lasting, rng = random.Random(seed), random.Random(f"{seed} {turn}")
        self.integer = [seed % 3 > 0 and lasting.random() < 0.6 for _ in range(COLUMNS)]
        self.senses = lasting.choices(["<=", ">=", "=="], [3, 3, 1], k=ROWS)
        self.linked = seed % 2 == 0
        self.maximize = lasting.random() < 0.5

        def numbers(low, high, *shape):
            values = [rng.randint(low, high) for _ in range(np.prod(shape))]
            return np.array(values, float).reshape(shape)

        self.cost, self.constant = numbers(-9, 9, COLUMNS), rng.randint(-5, 5)
        self.matrix, self.sides = numbers(-5, 5, ROWS, COLUMNS), numbers(-9, 9, ROWS)
        self.lower = numbers(-4, 1, COLUMNS)
        self.upper = self.lower + numbers(1, 6, COLUMNS)
        self.fixed = {j: self.lower[j] + 1 for j in range(COLUMNS) if rng.random() < 0.25}

    def box(self):
        lower, upper = self.lower.copy(), self.upper.copy()
        for j, value in self.fixed.items():
            lower[j] = upper[j] = value
        return lower, upper


def compared(left, sense, right):
    return left <= right if sense == "<=" else left >= right if sense == ">=" else left == right


def with_scipy(first):
    optimize = optional("scipy.optimize")

    def solve(data, ours):
        senses = np.array(data.senses)
        result = (safemip.milp if ours else optimize.milp)(
            data.cost,
            integrality=np.array(data.integer, int),
            bounds=optimize.Bounds(*data.box()),
            constraints=optimize.LinearConstraint(
                data.matrix,
                np.where(senses == "<=", -np.inf, data.sides),
                np.where(senses == ">=", np.inf, data.sides),
            ),
            options={"mip_rel_gap": 0},
        )
        return None if result.status == 2 else (result.fun, data.cost @ result.x, result.x)

    return solve


def with_cvxpy(first):
    cp = optional("cvxpy")
    from safemip.integrations.cvxpy import SafeMIP

    def build(solver):
        lower, upper = ([cp.Parameter() for _ in range(COLUMNS)] for _ in range(2))
        if tuple(map(int, cp.__version__.split(".")[:2])) >= (1, 9):
            xs = [
                cp.Variable(integer=integer, bounds=[low, high])
                for integer, low, high in zip(first.integer, lower, upper, strict=True)
            ]
            box = []
        else:  # Bounds could not be parameters.
            xs = [cp.Variable(integer=integer) for integer in first.integer]
            box = [cp.hstack(xs) >= cp.hstack(lower), cp.hstack(xs) <= cp.hstack(upper)]
        x, cost, constant = cp.hstack(xs), cp.Parameter(COLUMNS), cp.Parameter()
        if first.linked:  # CVXPY then compiles once. Otherwise it puts the values in each time.
            x = cp.Variable(COLUMNS)
            box.append(x == cp.hstack(xs))
        matrix, sides = cp.Parameter((ROWS, COLUMNS)), cp.Parameter(ROWS)
        rows = [compared(matrix[i] @ x, first.senses[i], sides[i]) for i in range(ROWS)]
        goal = (cp.Maximize if first.maximize else cp.Minimize)(cost @ x + constant)
        problem = cp.Problem(goal, rows + box)

        def solve(data):
            for parameter, value in zip(lower + upper, np.concatenate(data.box()), strict=True):
                parameter.value = value
            cost.value, constant.value = data.cost, data.constant
            matrix.value, sides.value = data.matrix, data.sides
            problem.solve(solver=solver)
            if problem.status == cp.INFEASIBLE:
                return None
            return problem.solution.opt_val, goal.value, x.value

        return solve

    solvers = {True: build(SafeMIP()), False: build(cp.SCIPY)}
    return lambda data, ours: solvers[ours](data)


def with_pulp(first):
    pulp = optional("pulp")
    from safemip.integrations.pulp import SafeMIP

    problem = pulp.LpProblem("seeded", pulp.LpMaximize if first.maximize else pulp.LpMinimize)
    xs = [
        pulp.LpVariable(f"x{j}", cat="Integer" if integer else "Continuous")
        for j, integer in enumerate(first.integer)
    ]
    rows = [compared(pulp.lpSum(xs), sense, 0) for sense in first.senses]
    for row in rows:
        problem += row
    solvers = {True: SafeMIP(), False: pulp.HiGHS(msg=False, gapRel=0)}

    def solve(data, ours):
        for j, x in enumerate(xs):
            x.bounds(data.lower[j], data.upper[j])
            if j in data.fixed:
                x.setInitialValue(data.fixed[j], check=False)
                x.fixValue()
        for row, coefs, side in zip(rows, data.matrix, data.sides, strict=True):
            getattr(row, "expr", row).update(zip(xs, coefs.tolist(), strict=True))
            row.changeRHS(side)
        problem.setObjective(pulp.lpDot(data.cost.tolist(), xs) + data.constant)
        if problem.solve(solvers[ours]) == pulp.LpStatusInfeasible:
            return None
        value = problem.objective.value()
        return solvers[ours].result.objective if ours else value, value, [x.value() for x in xs]

    return solve


def with_pyomo(first):
    pyo = optional("pyomo.environ")
    import safemip.integrations.pyomo  # noqa: F401

    m, columns, rows = pyo.ConcreteModel(), range(COLUMNS), range(ROWS)
    m.cost, m.lower, m.upper = (pyo.Param(columns, mutable=True, default=1) for _ in range(3))
    m.matrix = pyo.Param(rows, columns, mutable=True, default=1)
    m.sides = pyo.Param(rows, mutable=True, default=1)
    m.constant = pyo.Param(mutable=True, default=1)
    m.x = pyo.Var(
        columns,
        domain=lambda m, j: pyo.Integers if first.integer[j] else pyo.Reals,
        bounds=lambda m, j: (m.lower[j], m.upper[j]),
    )
    m.rows = pyo.Constraint(
        rows,
        rule=lambda m, i: compared(
            sum(m.matrix[i, j] * m.x[j] for j in columns), first.senses[i], m.sides[i]
        ),
    )
    m.goal = pyo.Objective(
        expr=sum(m.cost[j] * m.x[j] for j in columns) + m.constant,
        sense=pyo.maximize if first.maximize else pyo.minimize,
    )
    solver = pyo.SolverFactory("safemip")

    def solve(data, ours):
        for name in ("cost", "lower", "upper", "sides", "matrix"):
            for index, value in np.ndenumerate(getattr(data, name)):
                getattr(m, name)[index] = float(value)
        m.constant = data.constant
        m.x.unfix()
        for j, value in data.fixed.items():
            m.x[j].fix(int(value))
        chosen = solver if ours else pyo.SolverFactory("appsi_highs")
        results = chosen.solve(m, load_solutions=False)
        if results.solver.termination_condition == pyo.TerminationCondition.infeasible:
            return None
        m.solutions.load_from(results)
        return results.problem.upper_bound, pyo.value(m.goal), [m.x[j].value for j in columns]

    return solve


@pytest.mark.filterwarnings("ignore:You are solving a parameterized problem")
@pytest.mark.parametrize("host", [with_scipy, with_cvxpy, with_pulp, with_pyomo])
def test_an_adapter_agrees_with_the_solver_of_its_host(host):
    endings = Counter()
    for seed in range(SEEDS):
        solve = host(Data(seed, 0))
        for turn in range(ROUNDS):
            data = Data(seed, turn)
            ours, theirs = solve(data, True), solve(data, False)
            endings[ours is None] += 1
            assert (ours is None) == (theirs is None), (seed, turn)
            if ours is not None:
                (reported, reached, point), (lower, upper) = ours, data.box()
                assert [reported, reached] == pytest.approx([theirs[1]] * 2, abs=1e-4), (seed, turn)
                assert np.all((lower <= point) & (point <= upper)), (seed, turn)
    assert min(endings[True], endings[False]) >= 5
