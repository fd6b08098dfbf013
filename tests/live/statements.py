"""Models as plain doubles, and what each of them means exactly."""

import random
from dataclasses import dataclass
from fractions import Fraction
from math import inf, isinf

import safemip


@dataclass
class Statement:
    columns: list  # (name, lb, ub, integer, cost)
    rows: list  # (name, {column: coefficient}, sense, side)
    maximize: bool = False
    offset: float = 0.0


def decimal(value):
    return None if isinf(value) else Fraction(repr(value))


def meaning(statement):
    """In the shape that `data` gives."""
    names = [column[0] for column in statement.columns]
    return (
        {name: (decimal(lb), decimal(ub), whole) for name, lb, ub, whole, _ in statement.columns},
        {
            name: (
                None if sense == "<" else decimal(side),
                {names[j]: decimal(a) for j, a in terms.items()},
                None if sense == ">" else decimal(side),
            )
            for name, terms, sense, side in statement.rows
        },
        {name: decimal(cost) for name, *_, cost in statement.columns if cost},
        decimal(statement.offset),
        statement.maximize,
    )


def data(host_model):
    model = safemip.read(host_model)
    assert type(model) is safemip.Model
    objective = model.objective
    return (
        columns(host_model),
        rows(host_model),
        {variable.name: coef for variable, coef in objective.terms.items()},
        objective.constant,
        model.sense == "maximize",
    )


def columns(host_model):
    return {v.name: (v.lb, v.ub, v.integer) for v in safemip.read(host_model).variables}


def rows(host_model):
    problem = safemip.read(host_model).to_problem()

    def plain(number):
        return None if number is None else Fraction(int(number.p), int(number.q))

    facts = problem.row_names, problem.lhs, problem.row_cols, problem.row_coefs, problem.rhs
    return {
        name: (
            plain(lhs),
            {problem.col_names[j]: plain(a) for j, a in zip(cols, coefs, strict=True)},
            plain(rhs),
        )
        for name, lhs, cols, coefs, rhs in zip(*facts, strict=True)
    }


def random_statement(seed):
    """Most of its doubles need 16 or 17 digits. Every column is in the first row."""
    rng = random.Random(seed)

    def number():
        return rng.choice([-1, 1]) * rng.choice([rng.uniform(1, 9) * 10 ** rng.randint(-4, 6), 0.1])

    made = []
    for j in range(rng.randint(1, 7)):
        whole = rng.random() < 0.4
        lb, ub = sorted(float(rng.randint(-9, 9)) if whole else number() for _ in range(2))
        lb, ub = rng.choice([lb, lb, -inf]), rng.choice([ub, ub, inf])
        made.append((f"v{j}", lb, ub, whole, rng.choice([number(), 0.0])))
    size = len(made)
    supports = [rng.sample(range(size), rng.randint(1, size)) for _ in range(rng.randint(0, 5))]
    lines = [
        (f"r{i}", {j: number() for j in support}, rng.choice("<>="), number())
        for i, support in enumerate([range(size), *supports])
    ]
    return Statement(made, lines, rng.random() < 0.5, number())


# The optimum is 9, at x = 3 and y = 2.
PLAIN = Statement(
    [("x", 0.0, 3.0, True, 2.0), ("y", 0.0, 3.0, False, 1.0)],
    [("cap", {0: 1.0, 1: 1.0}, "<", 5.0)],
    maximize=True,
    offset=1.0,
)
INFEASIBLE = Statement(PLAIN.columns, [("need", {0: 1.0, 1: 1.0}, ">", 7.0)])
UNBOUNDED = Statement(
    [("x", 0.0, inf, False, -1.0), ("y", 0.0, inf, False, 0.0)],
    [("gap", {0: 1.0, 1: -1.0}, "<", 1.0)],
)
# Every solver takes x = y = 1, which misses the row by 1e-10.
HAIRLINE = Statement(
    [("x", 0.0, 1.0, True, 1.0), ("y", 0.0, 1.0, True, 1.0)],
    [("cap", {0: 1.0, 1: 1.0}, "<", 1.9999999999)],
    maximize=True,
)
# Taking y too is better, by less than the usual tolerance on costs.
NEAR_TIE = Statement(
    [("x", 0.0, 1.0, False, 1.0), ("y", 0.0, 1.0, False, 1e-8)],
    [("cap", {0: 1.0, 1: 1.0}, "<", 1.5)],
    maximize=True,
)
