"""Seeded MIPs that are hard on floating point.

Those of `FAMILIES` are small enough to enumerate. Those of `LARGER_FAMILIES` are not, and their
answer is the one that a verified certificate proves.
"""

import random
from fractions import Fraction

from flint import fmpq

from safemip.model.problem import Problem
from tests.search.cuts import models as cut_models
from tests.search.lattice.families import unbounded_integers
from tests.search.presolve import models as presolve_models
from tests.search.symmetry.models import SYMMETRIC_FAMILIES


def _exact(value):
    return None if value is None else fmpq(*Fraction(value).as_integer_ratio())


def _around_a_point(rng, number, margin, integers=(2, 6), continuous=(0, 2)):
    """Rows that a hidden point meets or misses by `margin()`, with coefficients from `number()`."""
    kinds = [True] * rng.randint(*integers) + [False] * rng.randint(*continuous)
    rng.shuffle(kinds)
    problem = Problem([], [], [], kinds, [], [], [], [], offset=fmpq(rng.randint(-3, 3), 2))
    hidden, size = [], 1
    priced = rng.random() < 0.9
    for integer in kinds:
        low = rng.choice([0, 0, 0, -1, -2])
        width = rng.choice([1, 1, 2, 4]) if size < 40 else 1
        size *= width + 1 if integer else 1
        lower, upper = Fraction(low), Fraction(low + width)
        hidden.append(low + (rng.randint(0, width) if integer else Fraction(rng.randint(0, 3), 3)))
        if not integer:
            lower = rng.choice([lower, lower, lower - Fraction(1, 10), None])
            upper = rng.choice([upper, upper + Fraction(1, 7), None])
        elif rng.random() < 0.02:
            upper = rng.choice([upper + Fraction(1, 2), lower - 1])
        problem.lower.append(_exact(lower))
        problem.upper.append(_exact(upper))
        problem.cost.append(_exact(number() if priced and rng.random() < 0.85 else 0))
    for _ in range(rng.randint(1, 5)):
        length = 0 if rng.random() < 0.02 else rng.randint(min(2, len(kinds)), len(kinds))
        terms = {j: a for j in rng.sample(range(len(kinds)), length) if (a := number())}
        activity = sum(a * hidden[j] for j, a in terms.items())
        lhs, rhs = activity - margin(), activity + margin()
        lhs, rhs = rng.choice([(lhs, None), (None, rhs)] * 3 + [(lhs, rhs), (activity, activity)])
        if rng.random() < 0.01:
            lhs, rhs = activity + 1, activity
        _add_row(problem, terms, lhs, rhs)
    return problem


def _hair(rng):
    return rng.choice([-1, 0, 1, 1]) * Fraction(1, 10 ** rng.randint(7, 14))


def decimals(rng):
    """Ordinary data with room to branch."""
    return _around_a_point(
        rng,
        lambda: Fraction(rng.randint(-99, 99), rng.choice([1, 1, 10])),
        lambda: Fraction(rng.randint(-2, 400), 10),
        integers=(5, 7),
    )


def degenerate(rng):
    """Tiny integer data, with many ties."""
    return _around_a_point(
        rng, lambda: rng.choice([-2, -1, 1, 1, 2, 3]), lambda: Fraction(rng.randint(0, 3), 2)
    )


def hairline(rng):
    """Margins and cost differences down to 1e-14."""
    return _around_a_point(rng, lambda: rng.randint(-4, 4) + _hair(rng), lambda: _hair(rng))


def big_m(rng):
    """Coefficients up to 1e17 beside small ones."""
    return _around_a_point(
        rng,
        lambda: rng.randint(-5, 5) + rng.choice([-1, 0, 0, 1]) * 10 ** rng.randint(6, 17),
        lambda: rng.choice([_hair(rng), 1, -1, 10 ** rng.randint(0, 17)]),
    )


def beyond_doubles(rng):
    """Numbers from 1e-400 to 1e400."""

    def number():
        exponent = rng.choice([0] * 8 + [-400, -320, -70, -30, 30, 70, 308, 400])
        return rng.randint(-9, 9) * Fraction(10) ** exponent

    return _around_a_point(rng, number, lambda: abs(number()), integers=(1, 4))


def free_integers(rng):
    """Integer columns that lack a bound or both, and that only their rows keep near zero."""
    problem = _around_a_point(
        rng, lambda: rng.randint(-7, 7), lambda: Fraction(rng.randint(0, 30), 3), (2, 2), (0, 1)
    )
    pair = [j for j, integer in enumerate(problem.integer) if integer]
    for j in pair:
        for bounds in (problem.lower, problem.upper):
            bounds[j] = rng.choice([None, None, bounds[j]])
    for coefs in rng.choice([((1, 1), (1, -1)), ((2, 1), (-1, 2)), ((3, -2), (2, 3))]):
        width = presolve_models.WINDOW - Fraction(rng.randint(0, 5), 2)
        _add_row(problem, dict(zip(pair, coefs, strict=True)), -width, width)
    return problem


def lattices(rng):
    """One row on free integers, such as `2x - 2y = 1`, so that the relaxation is unbounded."""
    count, divisor = rng.randint(2, 4), rng.choice([1, 2, 3, Fraction(1, 10)])
    coefs = [divisor * rng.choice([-1, 1]) * rng.randint(1, 9) for _ in range(count)]
    cost = rng.choice([[0] * count, coefs, [rng.randint(-3, 3) for _ in coefs]])
    free = [None] * count
    problem = Problem(list(map(_exact, cost)), free, free, [True] * count, [], [], [], [])
    side = Fraction(rng.randint(-20, 20), rng.choice([1, 1, 2]))
    _add_row(problem, dict(enumerate(coefs)), side, side + rng.choice([0, 0, Fraction(1, 2), 4]))
    return problem


def askew(rng):
    """Up to six unbounded integers in several rows."""
    return unbounded_integers(rng, rng.choice([10, 10**6]))


def equations(rng):
    """Equations with unlike coefficients on a small box, some of them parities."""
    count, large = rng.randint(3, 6), rng.choice([3, 40, 10**6])
    hidden = [rng.randint(0, 2) for _ in range(count)]
    problem = Problem(
        [_exact(rng.randint(-9, 9)) for _ in hidden],
        [_exact(0)] * count,
        [_exact(rng.randint(max(x, 1), 3)) for x in hidden],
        [True] * count,
        [], [], [], [],
    )  # fmt: skip
    for _ in range(rng.randint(1, 3)):
        terms = {j: rng.randint(-large, large) for j in range(count)}
        terms[rng.randrange(count)] = rng.choice([2, 3])
        side = sum(a * hidden[j] for j, a in terms.items()) + (rng.random() < 0.15)
        _add_row(problem, terms, side, side + rng.choice([0, 0, 0, large // 2]))
    return problem


def _with_a_tree(rng, number, margin):
    """Sparse rows around a point, on enough columns for cuts, conflicts, fixings and restarts."""
    problem, hidden = Problem([], [], [], [], [], [], [], []), []
    continuous, general = rng.choice([0, 0, 0.2]), rng.choice([0, 0.3])
    for _ in range(rng.randint(14, 20)):
        integer = rng.random() >= continuous
        low, high = (rng.choice([0, -2]), 3) if not integer or rng.random() < general else (0, 1)
        hidden.append(rng.randint(low, high))
        problem.integer.append(integer)
        problem.lower.append(_exact(low))
        problem.upper.append(_exact(None if high > 1 and rng.random() < 0.2 else high))
        problem.cost.append(_exact(abs(number()) if problem.upper[-1] is None else number()))
    for _ in range(rng.randint(5, 9)):
        terms = {j: number() for j in rng.sample(range(len(hidden)), rng.randint(4, 12))}
        activity = sum(a * hidden[j] for j, a in terms.items())
        lhs, rhs = activity - margin(), activity + margin()
        sides = [(lhs, None), (None, rhs)] * 4 + [(lhs, rhs), (activity, activity)]
        _add_row(problem, terms, *rng.choice(sides))
    return problem


def tree_decimals(rng):
    scale = rng.choice([1, Fraction(1, 10), Fraction(1, 7)])
    return _with_a_tree(rng, lambda: scale * rng.randint(-20, 20), lambda: rng.randint(0, 9))


def tree_hairline(rng):
    return _with_a_tree(
        rng,
        lambda: rng.choice([-3, -2, -1, 1, 2, 3]) + rng.choice([0, 0, _hair(rng)]),
        lambda: rng.choice([0, 1, 1, 2]) + _hair(rng),
    )


def components(rng):
    """Two models that share no row, their columns mixed. One may be infeasible or unbounded."""
    kinds = [cut_models.knapsacks, cut_models.packing, cut_models.fixed_charges]
    parts = [rng.choice(kinds)(rng), rng.choice([*kinds, hairline, free_integers])(rng)]
    order = list(range(sum(part.num_cols for part in parts)))
    rng.shuffle(order)
    problem, place, first = (
        Problem([], [], [], [], [], [], [], []),
        sorted(order, key=order.__getitem__),
        0,
    )
    for name in ("cost", "lower", "upper", "integer"):
        values = [value for part in parts for value in getattr(part, name)]
        setattr(problem, name, [values[j] for j in order])
    for part in parts:
        problem.row_cols += [[place[first + j] for j in cols] for cols in part.row_cols]
        problem.row_coefs += part.row_coefs
        problem.lhs += part.lhs
        problem.rhs += part.rhs
        first += part.num_cols
    return problem


def _add_row(problem, terms, lhs, rhs):
    problem.row_cols.append([j for j, a in terms.items() if a])
    problem.row_coefs.append([_exact(a) for a in terms.values() if a])
    problem.lhs.append(_exact(lhs))
    problem.rhs.append(_exact(rhs))


def _for_presolve(generator):
    def family(rng):
        return next(presolve_models.generate(generator, 1, rng.randrange(10**9)))

    return family


OWN_FAMILIES = {
    f.__name__: f
    for f in (decimals, degenerate, hairline, big_m, beyond_doubles, free_integers, equations)
}
LARGER_FAMILIES = {
    f.__name__: f
    for f in (lattices, askew, tree_decimals, tree_hairline, components, cut_models.machines)
}
FAMILIES = (
    OWN_FAMILIES
    | SYMMETRIC_FAMILIES
    | {f"presolve_{g.__name__}": _for_presolve(g) for g in presolve_models.GENERATORS}
    | {f"cuts_{g.__name__}": g for g in cut_models.GENERATORS if g is not cut_models.awkward}
)


def random_mip(family, seed):
    return (FAMILIES | LARGER_FAMILIES)[family](random.Random(f"{family} {seed}"))
