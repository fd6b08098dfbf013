"""Seeded models on which splits of single columns stall, with answers known by construction."""

import math
import random
from dataclasses import replace
from decimal import Decimal, localcontext
from typing import NamedTuple

from flint import fmpq, fmpz

from safemip.model.problem import Problem
from tests.search.cuts.models import BINARY, build

NATURAL = (0, None, True)


class Known(NamedTuple):
    problem: Problem
    status: str
    objective: fmpq | int | None = None


def _primes(start, count):
    found = []
    while len(found) < count:
        found += [start] * fmpz(start).is_prime()
        start += 1
    return found


def congruences(rng, count):
    """The least number with given remainders: the one planted below the moduli's product."""
    moduli = rng.sample(_primes(30, 6 * count), count)
    number = rng.randrange(math.prod(moduli))
    rows = [({0: 1, k + 1: -m}, number % m, number % m) for k, m in enumerate(moduli)]
    return Known(build([(1, *NATURAL)] + [(0, *NATURAL)] * count, rows), "optimal", number)


def empty_knapsack(rng, count):
    """Weights `M p + r` with small `p` and `r`. The side lies between what `p'x <= k` can reach and
    what `p'x >= k + 1` must (Krishnamoorthy and Pataki)."""
    large = rng.randint(10**5, 10**6)
    parts = [(1, 0), (1, 3)] + [(rng.randint(2, 12), rng.randint(0, 6)) for _ in range(count - 2)]
    steps = large // 3 - 1
    side = steps * (large + 3) + 1
    weights = {j: large * p + r for j, (p, r) in enumerate(parts)}
    return Known(build([(1, *NATURAL)] * count, [(weights, side, side)]), "infeasible")


def _planted_equations(rng, equations, count, largest):
    chosen = rng.sample(range(count), count // 2)
    weights = [{j: rng.randint(0, largest) for j in range(count)} for _ in range(equations)]
    return [(row, *[sum(row[j] for j in chosen)] * 2) for row in weights]


def subset_sum(rng, count):
    """As many bits as items, which is the hardest density."""
    rows = _planted_equations(rng, 1, count, 2**count)
    return Known(build([(0, *BINARY)] * count, rows), "optimal", 0)


def market_split(rng, equations):
    """Ten binaries for each equation but one (Cornuejols and Dawande), with a planted split."""
    count = 10 * (equations - 1)
    rows = _planted_equations(rng, equations, count, 99)
    return Known(build([(0, *BINARY)] * count, rows), "optimal", 0)


def market_halves(rng, equations):
    """The same with half of each row's sum as its side. Its answer is not known."""
    count = 10 * (equations - 1)
    weights = [{j: rng.randint(0, 99) for j in range(count)} for _ in range(equations)]
    rows = [(row, *[sum(row.values()) // 2] * 2) for row in weights]
    return Known(build([(0, *BINARY)] * count, rows), "")


def market_share(rng, equations):
    """A planted split again, as the least total deviation."""
    count = 10 * (equations - 1)
    rows = _planted_equations(rng, equations, count, 99)
    for i, (terms, *_) in enumerate(rows):
        terms |= {count + 2 * i: 1, count + 2 * i + 1: -1}
    columns = [(0, *BINARY)] * count + [(1, 0, None, False)] * (2 * equations)
    return Known(build(columns, rows), "optimal", 0)


def logarithms(rng, count):
    """The greatest product of so many primes up to a bound that is one, by logs with 18 places."""
    with localcontext(prec=40):
        logs = [fmpq(int(Decimal(p).ln() * 10**18), 10**18) for p in _primes(2, count)]
    side = sum(rng.randint(0, 2) * log for log in logs) + logs[0]
    columns = [(-log, *NATURAL) for log in logs]
    return Known(build(columns, [(dict(enumerate(logs)), None, side)]), "optimal", -side)


def _parities(groups, odd, cost, count):
    rows = [
        ({**dict.fromkeys(group, 1), count + i: -2}, odd[i], odd[i])
        for i, group in enumerate(groups)
    ]
    return build([(cost, *BINARY)] * count + [(0, *NATURAL)] * len(groups), rows)


def lights_out(rng, width):
    """The fewest presses that clear a square board. At widths such as 6, 10, 15, 20 and 40 the
    presses that lit it are the only ones that do."""
    cells = [(r, c) for r in range(width) for c in range(width)]
    steps = ((0, 0), (0, 1), (1, 0), (0, -1), (-1, 0))
    groups = [
        [(r + i) * width + c + j for i, j in steps if 0 <= r + i < width and 0 <= c + j < width]
        for r, c in cells
    ]
    pressed = [rng.randint(0, 1) for _ in cells]
    lit = [sum(pressed[j] for j in group) % 2 for group in groups]
    return Known(_parities(groups, lit, 1, len(cells)), "optimal", sum(pressed))


def odd_charge(rng, vertices):
    """Edges of a 4-regular graph that give an odd number of vertices an odd degree (Tseitin)."""
    groups = [[] for _ in range(vertices)]
    for cycle in range(2):
        order = rng.sample(range(vertices), vertices)
        for k, vertex in enumerate(order):
            groups[vertex] += [cycle * vertices + k, cycle * vertices + (k + 1) % vertices]
    return Known(_parities(groups, [1] + [0] * (vertices - 1), 0, 2 * vertices), "infeasible")


def planted_parities(rng, count):
    """Nine parities of five bits each for every ten bits."""
    bits = [rng.randint(0, 1) for _ in range(count)]
    groups = [rng.sample(range(count), 5) for _ in range(9 * count // 10)]
    odd = [sum(bits[j] for j in group) % 2 for group in groups]
    return Known(_parities(groups, odd, 0, count), "optimal", 0)


def hidden_block(rng, jobs):
    """An assignment of so many jobs, whose cheapest plan is planted, and an empty knapsack that one
    binary eases at a price. One row ties the two together."""
    block = empty_knapsack(rng, 6).problem
    weights = dict(zip(block.row_cols[0], block.row_coefs[0], strict=True))
    columns = [(0, *NATURAL)] * 6 + [(7, *BINARY)]
    rows = [(weights | {6: 1}, block.lhs[0], block.lhs[0])]
    plan = rng.sample(range(jobs), jobs)
    cell = [[7 + i * jobs + j for j in range(jobs)] for i in range(jobs)]
    for i in range(jobs):
        columns += [(1 if j == plan[i] else rng.randint(2, 50), *BINARY) for j in range(jobs)]
        rows += [(dict.fromkeys(line, 1), 1, 1) for line in (cell[i], [one[i] for one in cell])]
    loads = {j: rng.randint(1, 9) for j in range(7, len(columns))}
    rows.append((loads | {2: 1, 3: 1}, None, 9 * jobs))
    return Known(build(columns, rows), "optimal", 7 + jobs)


def _skewed(rng, problem, largest):
    """The same free integer problem in a basis that makes its coefficients nearly this large."""
    count = problem.num_cols
    table = [[0] * count for _ in problem.row_cols] + [list(problem.cost)]
    for dense, cols, coefs in zip(table, problem.row_cols, problem.row_coefs, strict=False):
        for j, a in zip(cols, coefs, strict=True):
            dense[j] = a
    for _ in range(60 * count):
        (j, k), factor = rng.sample(range(count), 2), rng.choice([-3, -2, -1, 1, 2, 3])
        if all(abs(dense[j] + factor * dense[k]) <= largest for dense in table):
            for dense in table:
                dense[j] += factor * dense[k]
    sides = zip(table, problem.lhs, problem.rhs, strict=False)
    rows = [(dict(enumerate(dense)), low, high) for dense, low, high in sides]
    return build([(c, None, None, True) for c in table[-1]], rows)


def empty_tube(rng, count):
    """A triangle between the integer points, times a cone in the other directions, set askew."""
    triangle = [({0: 7, 1: -1}, 1, None), ({0: -1, 1: 7}, 1, None), ({0: 3, 1: 4}, None, 6)]
    cone = [
        ({j: rng.randint(-9, 9) for j in range(count)} | {count - 1: 1}, rng.randint(-99, 99), None)
        for _ in range(rng.randint(0, count) if count > 2 else 0)
    ]
    problem = build([(rng.randint(-3, 3), None, None, True)] * count, triangle + cone)
    return Known(_skewed(rng, problem, 10**6), "infeasible")


def skewed_corner(rng, count):
    """Each of some integers is at least a fraction, and their sum is least. Askew again."""
    floors = [(rng.randint(2, 9), rng.randint(-999, 999)) for _ in range(rng.randint(2, count))]
    rows = [({j: a}, b, None) for j, (a, b) in enumerate(floors)]
    rows += [({j: 5 + (j == k) for j in range(len(floors))}, -(10**6), None) for k in range(2)]
    columns = [(int(j < len(floors)), None, None, True) for j in range(count)]
    optimum = sum(-(-b // a) for a, b in floors)
    return Known(_skewed(rng, build(columns, rows), 10**6), "optimal", optimum)


KNOWN = {
    family.__name__: family
    for family in (
        congruences, empty_knapsack, subset_sum, market_split, market_halves, market_share,
        logarithms, lights_out, odd_charge, planted_parities, hidden_block, empty_tube,
        skewed_corner,
    )
}  # fmt: skip


def known(family, size, seed=0):
    return KNOWN[family](random.Random(f"{family} {size} {seed}"), size)


def unbounded_integers(rng, largest=10**6):
    """Two to six integers without a bound or without both, in rows of every kind.

    The rows pass near one rational point. Some are thin, some nearly parallel, and in some models
    all of them vanish on a common direction.
    """
    count, style = rng.randint(2, 6), rng.random()
    if style < 0.1:
        return rng.choice([empty_tube, skewed_corner])(rng, count).problem
    top = rng.choice([10, 1000, largest, largest])
    top, reach = min(top, largest), rng.choice([3, 1000, 10**6])
    integer = [True] * count + [False] * rng.choice([0, 0, 0, 1, 2])
    centre = [fmpq(rng.randint(0, 7 * reach), rng.choice([1, 7, 7])) for _ in integer]
    if rng.random() < 0.4:
        centre = [fmpq(x.floor()) for x in centre]
    vectors = []
    for _ in range(rng.randint(1, count + 3)):
        vector = [rng.randint(-top, top) * (rng.random() < 0.85) for _ in integer]
        if vectors and rng.random() < 0.25:
            vector = [rng.randint(-2, 2) - a for a in rng.choice(vectors)]
        if style < 0.35:
            vector = [a // count for a in vector]
            vector[0] = -sum(vector[1:count])
        vectors.append([max(-largest, min(a, largest)) for a in vector])
    rows = []
    for vector in vectors:
        activity = sum(a * x for a, x in zip(vector, centre, strict=True))
        room = rng.choice([0, 3, top // 100, top // 3, 5 * top])
        low, high = activity.floor() - rng.randint(0, room), activity.ceil() + rng.randint(0, room)
        sides = rng.choice([(low, None), (None, high), (low, high), (activity.floor(),) * 2])
        rows.append((dict(enumerate(vector)), *sides))
    lower = rng.choice([[None], [0], [None, 0]])
    problem = build([(0, rng.choice(lower), None, whole) for whole in integer], rows)
    signs = [(high is None) - (low is None) or rng.choice([-1, 1]) for _, low, high in rows]
    weights = [sign * rng.randint(0, 1) for sign in signs]
    cost = rng.choice([
        [0] * len(integer),
        [rng.randint(-top, top) for _ in integer],
        [rng.randint(0, top) for _ in integer],
        [sum(w * v[j] for w, v in zip(weights, vectors, strict=True)) for j in range(len(integer))],
    ])  # fmt: skip
    return replace(problem, cost=list(map(fmpq, cost)))
