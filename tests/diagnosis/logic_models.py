"""Tiny models with logical conditions, and their optimum by an LP for each choice of cases."""

import random
from dataclasses import replace
from itertools import product

from flint import fmpq

from safemip.model.logic.conditions import Extremum, Indicator, Piecewise, Row, Semi, Sos
from safemip.model.problem import Problem
from safemip.search.solver import solve


def exact(value):
    if isinstance(value, list | tuple):
        return type(value)(map(exact, value))
    return None if value is None else fmpq(value)


def row(terms, lhs=None, rhs=None):
    return Row(list(terms), exact(list(terms.values())), exact(lhs), exact(rhs))


def model(columns, rows=(), logic=(), maximize=False):
    """`columns` has `(cost, lower, upper)` by name. A capital letter is an integer."""
    problem = Problem(
        *(exact(list(values)) for values in zip(*columns.values(), strict=True)),
        [name.isupper() for name in columns],
        [], [], [], [],
        maximize=maximize, col_names=list(columns), logic=tuple(logic),
    )  # fmt: skip
    return with_rows(problem, rows)


def with_rows(problem, rows):
    return problem.with_rows(rows, [f"r{problem.num_rows + i}" for i in range(len(rows))])


def random_model(seed):
    rng = random.Random(seed)
    columns = {
        name: (rng.randint(-3, 3), -rng.choice([0, 0, 3]), rng.randint(2, 6)) for name in "xyzN"
    }
    columns["B"] = (rng.randint(-3, 3), rng.choice([0, 0, 0, 1]), 1)

    def some_row():
        terms = {j: rng.choice([-3, -1, 1, 2, 3]) for j in rng.sample(range(5), rng.randint(1, 3))}
        side = fmpq(rng.randint(-4, 12), 2)
        return row(terms, *rng.choice([(None, side), (side - 2, None), (side - 1, side)]))

    logic = []
    for kind in rng.sample(["if", "if", "sos", "semi", "general", "path"], rng.randint(1, 3)):
        cols, name = rng.sample(range(4), 3), f"{kind}{len(logic)}"
        if kind == "if":
            logic.append(Indicator(name, 4, rng.randint(0, 1), some_row()))
        elif kind == "sos":
            logic.append(Sos(name, rng.randint(1, 2), cols, exact([1, 2, 3])))
        elif kind == "semi":
            logic.append(Semi(cols[0], *exact(rng.choice([(2, 5), (-4, -1), (fmpq(3, 2), 3)]))))
            column = list(columns)[cols[0]]
            columns[column] = (columns[column][0], *logic[-1].hull())
        elif kind == "general":
            function = rng.choice(["min", "max", "abs"])
            operands = (
                (cols[1:2], None) if function == "abs" else (cols[1:], rng.choice([None, fmpq(1)]))
            )
            logic.append(Extremum(name, function, cols[0], *operands))
        else:
            points = [
                (x, rng.randint(0, 2) * 2 + k % 2)
                for k, x in enumerate([0, 1, rng.randint(1, 2), 3])
            ]
            logic.append(Piecewise(name, cols[0], cols[1], exact(points)))
    return model(columns, [some_row() for _ in range(rng.randint(1, 3))], logic, rng.random() < 0.5)


def linear_models(problem):
    for cases in product(*(condition.cases() for condition in problem.logic)):
        yield with_rows(replace(problem, logic=()), [one for case in cases for one in case])


def case_optima(problem):
    """The optimal point of each choice of cases that is feasible, best first."""
    points = (solve(linear).point for linear in linear_models(problem))
    found = [list(point) for point in points if point is not None]
    return sorted(found, key=problem.objective_value, reverse=problem.maximize)


def has_point(problem):
    level = replace(problem, cost=[fmpq(0)] * problem.num_cols)
    return any(solve(linear).point is not None for linear in linear_models(level))
