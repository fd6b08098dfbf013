"""Small seeded models on which cuts are found, and their extreme points by enumeration."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations, product
from random import Random

from flint import fmpq

from safemip.model.problem import Point, Problem

Number = int | fmpq
Side = Number | None
Row = tuple[dict[int, Number], Side, Side]
Column = tuple[Number, Side, Side, bool]

BINARY = (0, 1, True)
FAR = fmpq(10**40)


def build(columns: list[Column], rows: list[Row]) -> Problem:
    """A minimisation from `(cost, lower, upper, integer)` and `(terms, lhs, rhs)` tuples."""

    def exact(side: Side) -> fmpq | None:
        return None if side is None else fmpq(side)

    terms = [{j: fmpq(a) for j, a in row[0].items() if a} for row in rows]
    return Problem(
        cost=[fmpq(column[0]) for column in columns],
        lower=[exact(column[1]) for column in columns],
        upper=[exact(column[2]) for column in columns],
        integer=[column[3] for column in columns],
        row_cols=[list(row) for row in terms],
        row_coefs=[list(row.values()) for row in terms],
        lhs=[exact(row[1]) for row in rows],
        rhs=[exact(row[2]) for row in rows],
    )


def knapsacks(random: Random) -> Problem:
    """A few knapsack rows on binaries, some with negative or very large weights."""
    scale = random.choice([1, 1, 10**9])
    rows: list[Row] = []
    for _ in range(random.randint(1, 3)):
        weights = {j: random.randint(-4, 20) * scale + random.randint(0, 1) for j in range(7)}
        rows.append((weights, None, sum(w for w in weights.values() if random.random() < 0.5) + 4))
    return build([(-random.randint(1, 30), *BINARY) for _ in range(7)], rows)


def cancelling(random: Random) -> Problem:
    """A knapsack with fixed items that cancel in doubles, and in truth leave a hair of room."""
    hair = fmpq(1, 2**25)
    weights: dict[int, Number] = {j: random.randint(2, 9) for j in range(6)}
    capacity = sum(random.sample(list(weights.values()), 3)) - 8 * hair
    columns = [(-random.randint(1, 30), *BINARY) for _ in weights] + [(0, 1, 1, True)] * 8
    weights |= {j: (-1) ** j * 2**30 - hair for j in range(6, 14)}
    return build(columns, [(weights, None, capacity)])


def packing(random: Random) -> Problem:
    """Conflicts between literals, which have cliques and odd cycles."""
    negated = [random.random() < 0.3 for _ in range(7)]
    rows: list[Row] = [
        ({j: -1 if negated[j] else 1 for j in pair}, None, 1 - sum(negated[j] for j in pair))
        for pair in combinations(range(7), 2)
        if random.random() < 0.55
    ]
    return build([((1 if flip else -1) * random.randint(5, 8), *BINARY) for flip in negated], rows)


def hairline_cliques(random: Random) -> Problem:
    """Rows in which pairs of literals exclude each other, or just fail to."""
    hair = random.choice([fmpq(1), fmpq(1, 10**9), fmpq(1, 10**17)])
    rows: list[Row] = []
    for _ in range(random.randint(3, 6)):
        weights = {
            j: random.choice([1, 1, 1, -1]) * (random.choice([10, 10, 8, 12]) + k * hair)
            for j in random.sample(range(7), random.randint(2, 5))
            for k in [random.randint(-1, 1)]
        }
        rows.append((weights, None, 20 + sum(min(w, 0) for w in weights.values())))
    return build([(-random.randint(5, 8), *BINARY) for _ in range(7)], rows)


def machines(random: Random, jobs: int = 4, horizon: int = 60, integer: bool = False) -> Problem:
    """Start times and then one binary for each pair that may not overlap, with some near misses."""
    scale = random.choice([1, 2, 3])
    columns: list[Column] = [
        (random.randint(1, 5), random.randint(0, 2), horizon, integer) for _ in range(jobs)
    ]
    lengths = [random.randint(1, 3 * scale) for _ in range(jobs)]
    rows: list[Row] = []
    for pair in combinations(range(jobs), 2):
        if random.random() < 0.9:
            i, j = random.sample(pair, 2)
            binary, big = len(columns), scale * (horizon + 5)
            columns.append((0, *BINARY))
            after, before = (lengths[k] + random.choice([0, 0, 1, -1]) for k in (i, j))
            rows.append(({j: scale, i: -scale, binary: -big}, after - big, None))
            twist = random.choices([1, -1], [19, 1])[0]
            rows.append(
                ({j: scale, i: -scale, binary: -big * twist}, None, big * (twist < 0) - before)
            )
    return build(columns, rows)


def fixed_charges(random: Random) -> Problem:
    """Two flows with set-up costs and a lumpy source meet a demand. Capacities may be decimal."""
    unit = random.choice([fmpq(1), fmpq(1, 10), fmpq(1, 3)])
    columns: list[Column] = [(random.randint(1, 3), 0, None, False) for _ in range(2)]
    columns += [(random.randint(10, 40), *BINARY) for _ in range(3)]
    columns.append((random.randint(20, 50), 0, 3, True))
    demand = random.randint(5, 30) * unit
    lump = random.randint(10, 15)
    rows: list[Row] = [({j: 1, j + 2: -random.randint(8, 40) * unit}, None, 0) for j in range(2)]
    rows.append(({0: 1, 1: 1, 4: random.randint(2, 9), 5: lump}, demand, None))
    rows.append(({0: 1, 1: -1, 4: -7, 2: 3}, None, random.randint(3, 9)))
    return build(columns, rows)


def awkward(random: Random) -> Problem:
    """Odd fractions and huge numbers, with free columns, and one point feasible by a hair."""

    def number() -> fmpq:
        whole = fmpq(random.randint(-9, 9))
        nudge = fmpq(random.choice([-1, 1]), 10 ** random.randint(9, 18))
        odd = [
            whole / random.choice([3, 7, 10]),
            whole + nudge,
            whole * 10**8 + 1,
            whole * 2**60 + 1,
        ]
        return random.choice(odd) if random.random() < strangeness else whole

    strangeness = random.choice([0, 0.2, 0.5])
    lowers = [random.choice([0, 0, -1, -2, 10**6]) for _ in range(4)]
    columns: list[Column] = [(number(), low, low + random.randint(1, 2), True) for low in lowers]
    point = [fmpq(low + random.randint(0, 1)) for low in lowers]
    for _ in range(random.randint(0, 2)):
        point.append(fmpq(random.randint(-9, 9), random.choice([1, 3])))
        lower = random.choice([None, point[-1], point[-1] - fmpq(7, 3)])
        columns.append((number(), lower, random.choice([None, point[-1] + 5]), False))
    rows: list[Row] = []
    for _ in range(random.randint(3, 5)):
        terms = {j: number() for j in range(len(point)) if random.random() < 0.7}
        activity = sum((a * point[j] for j, a in terms.items()), fmpq(0))
        low, high = (
            activity + sign * random.choice([0, fmpq(1, 10**14), 1 - fmpq(1, 10**14), 3, 8])
            for sign in (-1, 1)
        )
        rows.append((dict(terms), *random.choice([(low, None), (None, high), (low, high)])))
    return build(columns, rows)


GENERATORS: list[Callable[[Random], Problem]] = [
    knapsacks,
    cancelling,
    packing,
    hairline_cliques,
    fixed_charges,
    awkward,
]


def extreme_points(problem: Problem) -> Iterator[Point]:
    """For each integer assignment, the vertices of its slice, with `FAR` for an infinite bound.

    Integer columns must be bounded, and at most two columns may be continuous.
    """
    columns = range(problem.num_cols)
    free = [j for j in columns if not problem.integer[j]]
    lower = [-FAR if bound is None else bound for bound in problem.lower]
    upper = [FAR if bound is None else bound for bound in problem.upper]
    values = [
        map(fmpq, range(int(lower[j]), int(upper[j]) + 1)) if problem.integer[j] else [fmpq(0)]
        for j in columns
    ]
    rows = [
        dict(zip(*row, strict=True))
        for row in zip(problem.row_cols, problem.row_coefs, strict=True)
    ]
    for assignment in product(*values):
        # Half-planes `a * u + b * v >= c`. A missing continuous column is held at zero.
        planes = []
        for axis, unit in enumerate([(1, 0), (0, 1)]):
            low, high = (lower[free[axis]], upper[free[axis]]) if axis < len(free) else (0, 0)
            planes += [(*unit, fmpq(low)), (-unit[0], -unit[1], -fmpq(high))]
        activities = problem.activities(assignment)
        for row, activity, lhs, rhs in zip(rows, activities, problem.lhs, problem.rhs, strict=True):
            a, b, *_ = [*(row.get(j, 0) for j in free), 0, 0]
            for sign, side in ((1, lhs), (-1, rhs)):
                if side is not None:
                    planes.append((sign * a, sign * b, sign * (side - activity)))
        for corner in _corners(planes):
            point = list(assignment)
            for j, value in zip(free, corner, strict=False):
                point[j] = value
            yield point


def _corners(planes: list[tuple[Number, Number, fmpq]]) -> list[tuple[fmpq, fmpq]]:
    if any(c > 0 for a, b, c in planes if not (a or b)):
        return []
    planes = [plane for plane in planes if plane[0] or plane[1]]
    corners = []
    for (a, b, c), (d, e, f) in combinations(planes, 2):
        if determinant := a * e - b * d:
            u, v = (c * e - b * f) / determinant, (a * f - c * d) / determinant
            if (u, v) not in corners and all(p * u + q * v >= r for p, q, r in planes):
                corners.append((u, v))
    return corners
