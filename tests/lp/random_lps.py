"""Small random LPs, and their answers by Fourier-Motzkin elimination."""

from __future__ import annotations

from flint import fmpq

from safemip.model.problem import Problem


def exact(value):
    return None if value is None else fmpq(value)


def dense_problem(cost, rows, lhs, rhs, lower=None, upper=None, **fields):
    """A problem from dense rows. Columns are nonnegative unless bounds are given."""
    width = len(cost)
    return Problem(
        [fmpq(c) for c in cost],
        [exact(bound) for bound in lower or [0] * width],
        [exact(bound) for bound in upper or [None] * width],
        [False] * width,
        [[j for j, a in enumerate(row) if a] for row in rows],
        [[fmpq(a) for a in row if a] for row in rows],
        [exact(side) for side in lhs],
        [exact(side) for side in rhs],
        **fields,
    )


def plain_number(rng):
    return fmpq(rng.randint(-3, 3))


def close_number(rng):
    """Small integers, some off by less than any float tolerance."""
    return plain_number(rng) + fmpq(rng.choice([0, 0, 0, 1, -1]), 10 ** rng.choice([9, 14, 25]))


def wild_number(rng):
    return plain_number(rng) * fmpq(10) ** rng.choice([0, 0, 0, 17, -17, 30, -30, 400, -400])


def random_lp(rng, number=plain_number, max_cols=3, max_rows=4):
    width, height = rng.randint(0, max_cols), rng.randint(0, max_rows)

    def ranges(count):
        pairs = []
        for _ in range(count):
            low, high = sorted([number(rng), number(rng)])
            choices = [(low, high), (low, None), (None, high)] * 3 + [(low, low), (None, None)]
            pairs.append(rng.choice(choices))
        return [low for low, _ in pairs], [high for _, high in pairs]

    rows = [[number(rng) for _ in range(width)] for _ in range(height)]
    cost = [number(rng) for _ in range(width)]
    return dense_problem(cost, rows, *ranges(height), *ranges(width), offset=number(rng))


def eliminate(problem):
    """The status and optimum, from projecting `cost'x <= t` and the constraints onto `t`."""
    width = problem.num_cols
    forms = [[fmpq(j == k) for k in range(width)] for j in range(width)]
    for cols, coefs in zip(problem.row_cols, problem.row_coefs, strict=True):
        entries = dict(zip(cols, coefs, strict=True))
        forms.append([entries.get(j, fmpq(0)) for j in range(width)])
    system = [[*problem.cost, fmpq(-1), fmpq(0)]]  # each is `a'x + b t <= side`
    lower, upper = problem.lower + problem.lhs, problem.upper + problem.rhs
    for form, low, high in zip(forms, lower, upper, strict=True):
        if low is not None:
            system.append([*(-a for a in form), fmpq(0), -low])
        if high is not None:
            system.append([*form, fmpq(0), high])
    for j in range(width):
        system = [row for row in system if not row[j]] + [
            [a * -down[j] + b * up[j] for a, b in zip(up, down, strict=True)]
            for up in system
            if up[j] > 0
            for down in system
            if down[j] < 0
        ]
    if any(not row[-2] and row[-1] < 0 for row in system):
        return "infeasible", None
    bounds = [row[-1] / row[-2] for row in system if row[-2]]
    return ("optimal", max(bounds) + problem.offset) if bounds else ("unbounded", None)
