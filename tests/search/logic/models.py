"""Seeded problems with logical conditions, and their answers from every choice of cases."""

import random
from dataclasses import replace
from itertools import product

from flint import fmpq

from safemip.model.logic.conditions import Extremum, Indicator, Piecewise, Row, Semi, Sos
from safemip.model.problem import Problem
from tests.search.presolve.enumeration import Enumeration, enumerate_problem

_HAIR = fmpq(1, 10**12)


def _number(rng):
    value = fmpq(rng.choice([-3, -2, -1, 1, 1, 2, 3, 5]), rng.choice([1, 1, 1, 2, 3, 10]))
    return value + _HAIR * rng.choice([0] * 14 + [1, -1])


def _row(rng, count):
    cols = rng.sample(range(count), rng.randint(1, min(3, count)))
    side = fmpq(rng.randint(0, 6)) if rng.random() < 0.8 else _number(rng)
    lhs, rhs = rng.choice([(None, side)] * 3 + [(-side, None)] * 3 + [(side, side), (-side, side)])
    return Row(cols, [_number(rng) for _ in cols], lhs, rhs)


def indicator(rng, problem, name):
    binary = rng.choice([j for j, upper in enumerate(problem.upper) if _is_binary(problem, j)])
    return Indicator(name, binary, rng.randint(0, 1), _row(rng, problem.num_cols))


def _is_binary(problem, j):
    return problem.integer[j] and problem.lower[j] == 0 and problem.upper[j] == 1


def _sos(kind):
    def condition(rng, problem, name):
        cols = rng.sample(range(problem.num_cols), rng.randint(kind, min(5, problem.num_cols)))
        return Sos(name, kind, cols, list(map(fmpq, range(len(cols)))))

    return condition


def semi(rng, problem, _name):
    taken = {one.column for one in problem.logic if isinstance(one, Semi)}
    j = rng.choice([j for j in range(problem.num_cols) if not _is_binary(problem, j)])
    if j in taken:
        return None
    low = rng.choice([fmpq(1), fmpq(3, 2), fmpq(2), _HAIR, fmpq(-1)])
    high = low + rng.choice([0, 1, 2, 2, -1]) if problem.integer[j] or rng.random() < 0.5 else None
    condition = Semi(j, *rng.choice([(low, high)] * 3 + [(high and -high, -low)]))
    problem.lower[j], problem.upper[j] = condition.hull()
    return condition


def extremum(rng, problem, name):
    kind, columns = rng.choice(["max", "min", "abs"]), range(problem.num_cols)
    arguments = rng.sample(columns, 1 if kind == "abs" else rng.randint(1, 3))
    constant = _number(rng) if kind != "abs" and rng.random() < 0.4 else None
    return Extremum(name, kind, _result(rng, problem), arguments, constant)


def piecewise(rng, problem, name):
    points = [(fmpq(rng.randint(-2, 1)), _number(rng))]
    for _ in range(rng.randint(1, 3)):
        x, y = points[-1]
        points.append((x + rng.choice([0, 1, 1, 2, fmpq(1, 3)]), y + _number(rng)))
    argument, fills_jumps = rng.randrange(problem.num_cols), rng.random() < 0.5
    return Piecewise(name, argument, _result(rng, problem), points, fills_jumps)


def _result(rng, problem):
    """Mostly a free column, so that a function has room for its value."""
    j = rng.choice([j for j, integer in enumerate(problem.integer) if not integer])
    if rng.random() < 0.8 and not any(isinstance(one, Semi) for one in problem.logic):
        problem.lower[j] = problem.upper[j] = None
    return j


KINDS = {
    "indicator": indicator,
    "sos1": _sos(1),
    "sos2": _sos(2),
    "semi": semi,
    "extremum": extremum,
    "piecewise": piecewise,
}
LOGIC_FAMILIES = (*KINDS, "mixed")


def logical_problem(family, seed, integers=2, continuous=3, conditions=3):
    """A minimisation. On odd seeds most continuous columns lack a bound, so switches are needed."""
    rng = random.Random(f"logic {family} {seed}")
    kinds = [True] * rng.randint(1, integers) + [False] * rng.randint(2, continuous)
    problem = Problem([], [], [], kinds, [], [], [], [], offset=fmpq(rng.randint(-1, 1), 2))
    missing = 0.7 * (seed % 2)
    for j, integer in enumerate(kinds):
        lower, upper = rng.choice([0, 0, 0, -1, -3]), rng.choice([1, 2, 4, 7, 10**9])
        if integer:
            lower, upper = (0, 1) if not j or rng.random() < 0.6 else (max(lower, -1), 2)
        problem.lower.append(None if not integer and rng.random() < missing / 3 else fmpq(lower))
        problem.upper.append(None if not integer and rng.random() < missing else fmpq(upper))
        cost = _number(rng) if rng.random() < 0.85 else fmpq(0)
        is_risky = problem.upper[j] is None and rng.random() < 0.5
        problem.cost.append(abs(cost) if is_risky else cost)
    for _ in range(rng.randint(0, len(kinds) // 2)):
        for rows, part in zip(_row_lists(problem), _row(rng, len(kinds)), strict=True):
            rows.append(part)
    for k in range(rng.randint(1, conditions)):
        make = KINDS.get(family) or rng.choice(list(KINDS.values()))
        problem.logic += tuple(filter(None, [make(rng, problem, f"c{k}")]))
    problem.col_names = [f"x{j}" for j in range(problem.num_cols)]
    problem.row_names = [f"r{i}" for i in range(problem.num_rows)]
    return problem


def _row_lists(problem):
    return problem.row_cols, problem.row_coefs, problem.lhs, problem.rhs


def enumerate_logic(problem):
    """As `enumerate_problem`, with the best point for each assignment of the integers."""
    best, is_unbounded = {}, False
    for cases in product(*(condition.cases() for condition in problem.logic)):
        plain = replace(problem.copy(), logic=())
        for row in (row for case in cases for row in case):
            if len(row.cols) == 1:
                _bound(plain, row)
            else:
                for rows, part in zip(_row_lists(plain), row, strict=True):
                    rows.append(part)
        found = enumerate_problem(plain)
        is_unbounded |= found.status == "unbounded"
        for point in found.points:
            key = tuple(x for x, integer in zip(point, problem.integer, strict=True) if integer)
            best[key] = min(best.get(key, point), point, key=problem.objective_value)
    points = sorted(best.values(), key=problem.objective_value)
    if is_unbounded or not points:
        return Enumeration("unbounded" if points else "infeasible", None, points)
    return Enumeration("optimal", problem.objective_value(points[0]), points)


def _bound(problem, row):
    """As a bound, so that elimination has fewer rows to pair."""
    (j,), (a,) = row.cols, row.coefs
    low, high = (None if side is None else side / a for side in (row[2:] if a > 0 else row[:1:-1]))
    for bounds, new, pick in ((problem.lower, low, max), (problem.upper, high, min)):
        if new is not None:
            bounds[j] = new if bounds[j] is None else pick(bounds[j], new)


def broken_rows(seed, rows=8, free=3):
    """Give up the cheapest rows over free columns. Each has a switch, and no big M exists."""
    rng = random.Random(f"broken rows {seed}")
    problem = Problem(
        [fmpq(rng.randint(1, 4)) for _ in range(rows)] + [fmpq(0)] * free,
        [fmpq(0)] * rows + [None] * free,
        [fmpq(1)] * rows + [None] * free,
        [True] * rows + [False] * free,
        [], [], [], [],
    )  # fmt: skip
    for k in range(rows):
        cols, side = rng.sample(range(rows, rows + free), 2), _number(rng)
        row = Row(cols, [_number(rng) for _ in cols], *rng.choice([(side, None), (side, side)]))
        problem.logic += (Indicator(f"keep{k}", k, 0, row),)
    return problem


def endless_integers(seed):
    """Indicators on free integers, whose rows may hold lines that miss every whole point."""
    rng, count = random.Random(f"endless {seed}"), 2 + seed % 2
    problem = Problem(
        [fmpq(rng.randint(-2, 2)) for _ in range(2)],
        [fmpq(0)] * 2 + [rng.choice([None, None, fmpq(0)]) for _ in range(count)],
        [fmpq(1)] * 2 + [None] * count,
        [True] * (2 + count),
        [], [], [], [],
    )  # fmt: skip
    problem.cost += [fmpq(rng.choice([0, 0, 0, 0, 1, -1])) for _ in range(count)]
    for k in range(rng.randint(2, 4)):
        cols, low = rng.sample(range(2, 2 + count), 2), fmpq(rng.randint(-6, 6), 3)
        coefs = [fmpq(rng.choice([-4, -3, -2, 2, 3, 4])) for _ in cols]
        row = Row(cols, coefs, low, low + rng.choice([0, fmpq(1, 2), fmpq(1, 2), 2]))
        problem.logic += (Indicator(f"c{k}", k // 2, k % 2, row),)
    return problem


LARGER_LOGIC_FAMILIES = {
    "endless_integers": endless_integers,
    "broken_rows": broken_rows,
    "larger_logic": lambda seed: logical_problem("mixed", seed, 6, 10, 5),
}
