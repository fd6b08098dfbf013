"""How each library builds, solves and changes a `Statement`, by its own API."""

import operator
from functools import cache
from math import isinf

import pytest

from tests.requirements import optional

RELATIONS = {"<": operator.le, ">": operator.ge, "=": operator.eq}


def finite(bound):
    return None if isinf(bound) else bound


def state(statement, x, total, add):
    """Add the rows, and return the objective."""
    for name, terms, sense, side in statement.rows:
        add(RELATIONS[sense](total(a * x[j] for j, a in terms.items()), side), name)
    costs = (column[-1] * x[j] for j, column in enumerate(statement.columns))
    return total(costs) + statement.offset


@cache
def gurobi_environment():
    gp = optional("gurobipy")
    try:
        return gp.Env(params={"OutputFlag": 0})
    except gp.GurobiError as error:
        pytest.skip(f"needs a Gurobi licence: {error}")


class Gurobi:
    def build(self, statement):
        gp = optional("gurobipy")
        model = gp.Model(env=gurobi_environment())
        x = [
            model.addVar(lb, ub, vtype="I" if whole else "C", name=name)
            for name, lb, ub, whole, _ in statement.columns
        ]
        objective = state(statement, x, gp.quicksum, model.addConstr)
        model.setObjective(objective, -1 if statement.maximize else 1)
        return model

    def solve(self, model):
        model.optimize()

    def change(self, model):
        model.addConstr(model.getVars()[0] <= 1)
        model.update()


class Cplex:
    def build(self, statement):
        model = optional("cplex").Cplex()
        model.set_log_stream(None)
        model.set_results_stream(None)
        for name, lb, ub, whole, cost in statement.columns:
            model.variables.add([cost], [lb], [ub], "I" if whole else "", [name])
        for name, terms, sense, side in statement.rows:
            row, sense = [list(terms), list(terms.values())], "LGE"["<>=".index(sense)]
            model.linear_constraints.add([row], sense, [side], names=[name])
        model.objective.set_sense(-1 if statement.maximize else 1)
        model.objective.set_offset(statement.offset)
        return model

    def solve(self, model):
        model.solve()

    def change(self, model):
        model.variables.set_upper_bounds(0, 1)


class Docplex:
    def build(self, statement):
        optional("cplex")
        model = optional("docplex.mp.model").Model()
        x = [
            (model.integer_var if whole else model.continuous_var)(lb, ub, name)
            for name, lb, ub, whole, _ in statement.columns
        ]
        objective = state(statement, x, model.sum, model.add_constraint)
        model.set_objective("max" if statement.maximize else "min", objective)
        return model

    def solve(self, model):
        model.solve()

    def change(self, model):
        model.add(model.get_var_by_index(0) <= 1)


class Highs:
    def build(self, statement):
        highspy = optional("highspy")
        model = highspy.Highs()
        model.silent()
        for j, (name, lb, ub, whole, cost) in enumerate(statement.columns):
            model.addCol(cost, lb, ub, 0, [], [])
            model.passColName(j, name)
            if whole:
                model.changeColIntegrality(j, highspy.HighsVarType.kInteger)
        for i, (name, terms, sense, side) in enumerate(statement.rows):
            lhs, rhs = -1e30 if sense == "<" else side, 1e30 if sense == ">" else side
            model.addRow(lhs, rhs, len(terms), list(terms), list(terms.values()))
            model.passRowName(i, name)
        if statement.maximize:
            model.changeObjectiveSense(highspy.ObjSense.kMaximize)
        model.changeObjectiveOffset(statement.offset)
        return model

    def solve(self, model):
        model.run()

    def change(self, model):
        model.changeColIntegrality(1, optional("highspy").HighsVarType.kInteger)


class Scip:
    def build(self, statement):
        scip = optional("pyscipopt")
        model = scip.Model()
        model.hideOutput()
        x = [
            model.addVar(name, "I" if whole else "C", finite(lb), finite(ub))
            for name, lb, ub, whole, _ in statement.columns
        ]
        objective = state(statement, x, scip.quicksum, model.addCons)
        model.setObjective(objective, "maximize" if statement.maximize else "minimize")
        return model

    def solve(self, model):
        model.optimize()

    def change(self, model):
        model.freeTransform()
        model.addCons(model.getVars()[0] <= 1)


class Pulp:
    def build(self, statement):
        pulp = optional("pulp")
        model = pulp.LpProblem("model", pulp.LpMaximize if statement.maximize else pulp.LpMinimize)
        variable = getattr(model, "add_variable", pulp.LpVariable)
        x = [
            variable(name, finite(lb), finite(ub), "Integer" if whole else "Continuous")
            for name, lb, ub, whole, _ in statement.columns
        ]
        model.setObjective(state(statement, x, pulp.lpSum, model.addConstraint))
        return model

    def solve(self, model):
        model.solve(optional("pulp").HiGHS(msg=False))

    def change(self, model):
        model += getattr(model, "add_variable", optional("pulp").LpVariable)("new") <= 1


class Pyomo:
    def build(self, statement):
        pyo = optional("pyomo.environ")
        model = pyo.ConcreteModel()
        for name, lb, ub, whole, _ in statement.columns:
            domain = pyo.Integers if whole else pyo.Reals
            model.add_component(name, pyo.Var(bounds=(finite(lb), finite(ub)), domain=domain))

        def add(relation, name):
            model.add_component(name, pyo.Constraint(expr=relation))

        objective = state(statement, list(model.component_data_objects(pyo.Var)), sum, add)
        sense = pyo.maximize if statement.maximize else pyo.minimize
        model.goal = pyo.Objective(expr=objective, sense=sense)
        return model

    def solve(self, model):
        optional("pyomo.environ").SolverFactory("appsi_highs").solve(model)

    def change(self, model):
        pyo = optional("pyomo.environ")
        model.new = pyo.Var()
        model.more = pyo.Constraint(expr=model.new <= 1)


HOSTS = {
    "Gurobi": Gurobi(),
    "CPLEX": Cplex(),
    "docplex": Docplex(),
    "HiGHS": Highs(),
    "SCIP": Scip(),
    "PuLP": Pulp(),
    "Pyomo": Pyomo(),
}


def solved(host, statement):
    model = HOSTS[host].build(statement)
    HOSTS[host].solve(model)
    return model
