"""Seeded models of 15 to 80 columns with the structure of real ones, and disguises for them.

Presolve does not finish these, so they reach cuts, conflicts and restarts. Each is feasible and
bounded. The continuous columns have data that are nearly, but often not quite, those of a column
that is whole at every vertex.
"""

import random
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from tests.families import shuffled
from tests.search.cuts.models import BINARY, build


def _nearly_whole(rng, low, high):
    return fmpq(rng.randint(low, high)) + rng.choice([0, 0, fmpq(1, 2), fmpq(2, 3)])


def _add_helpers(rng, columns, rows, price):
    """Continuous columns that ease a few of these inequalities each, at about this price a unit."""
    for _ in range(rng.randint(1, 4)):
        for terms, lhs, _ in rng.sample(rows, min(rng.randint(1, 3), len(rows))):
            terms[len(columns)] = rng.choice([1, 1, 1, 2, 3]) * (-1 if lhs is None else 1)
        columns.append((rng.randint(price // 2 + 1, 2 * price), 0, _nearly_whole(rng, 0, 6), False))


def flows(rng):
    """Fixed-charge transport. Every source reaches every sink, and they can supply twice over."""
    sources, sinks = rng.randint(3, 5), rng.randint(3, 7)
    demands = [_nearly_whole(rng, 5, 30) for _ in range(sinks)]
    columns, rows = [], []
    sent, received = [{} for _ in range(sources)], [{} for _ in range(sinks)]
    for source in range(sources):
        for sink, demand in enumerate(demands):
            flow = len(columns)
            columns += [(rng.randint(1, 6), 0, None, False), (rng.randint(20, 90), *BINARY)]
            rows.append(({flow: 1, flow + 1: -demand.ceil()}, None, 0))
            sent[source][flow] = received[sink][flow] = 1
    share = int(sum(demands).ceil()) // sources + 1
    rows += [(terms, None, share + rng.randint(0, share // 3)) for terms in sent]
    rows += [(terms, demand, demand) for terms, demand in zip(received, demands, strict=True)]
    return build(columns, rows)


def lot_sizing(rng):
    """Items share a machine, whose time goes to set-ups too. Overtime is dear but unlimited."""
    items, periods = rng.randint(2, 3), rng.randint(4, 8)
    columns, rows = [], []
    machine = [{} for _ in range(periods)]
    for _ in range(items):
        demands = [rng.randint(0, 14) for _ in range(periods)]
        setup, hold, changeover = rng.randint(15, 70), rng.randint(1, 3), rng.randint(1, 6)
        whole = rng.random() < 0.3
        for period, demand in enumerate(demands):
            make, switch, stock = range(len(columns), len(columns) + 3)
            columns += [(0, 0, None, whole), (setup, *BINARY), (hold, 0, None, False)]
            carried = {stock - 3: 1} if period else {}
            rows.append(({make: 1, stock: -1, **carried}, demand, demand))
            rows.append(({make: 1, switch: -1 - sum(demands[period:])}, None, 0))
            machine[period] |= {make: rng.choice([1, 1, 2]), switch: changeover}
    for terms in machine:
        rows.append(({**terms, len(columns): -1}, None, _nearly_whole(rng, 9 * items, 15 * items)))
        columns.append((rng.randint(8, 30), 0, None, False))
    return build(columns, rows)


def knapsacks(rng):
    """Several capacities, profits that follow the weights, and pairs that exclude each other."""
    count = rng.randint(15, 34)
    weights = [[rng.randint(3, 40) for _ in range(count)] for _ in range(rng.randint(3, 5))]
    profits = [sum(item) // len(item) + rng.randint(0, 12) for item in zip(*weights, strict=True)]
    columns = [(-profit, 0, rng.choice([1, 1, 1, 3]), True) for profit in profits]
    rows = [
        (dict(enumerate(row)), None, sum(row) // rng.randint(2, 4) + _nearly_whole(rng, 0, 1))
        for row in weights
    ]
    # A divisible good takes up what is left of two capacities, and the others can be eased.
    for terms, _, _ in rows[:2]:
        terms[count] = 1
    columns.append((-rng.randint(1, 3), 0, _nearly_whole(rng, 1, 12), False))
    _add_helpers(rng, columns, rows[2:], 1)
    rows += [(dict.fromkeys(rng.sample(range(count), 2), 1), None, 1) for _ in range(count // 4)]
    return build(columns, rows)


def covers(rng):
    """Weighted set cover in which some elements need two sets."""
    count = rng.randint(25, 70)
    columns = [(rng.randint(10, 19), *BINARY) for _ in range(count)]
    rows = [
        (dict.fromkeys(rng.sample(range(count), rng.randint(3, 7)), 1), rng.choice([1, 1, 2]), None)
        for _ in range(rng.randint(count, 2 * count))
    ]
    _add_helpers(rng, columns, rows, 8)
    for _ in range(2):  # Elements that need part of a set more, which can be bought.
        terms = dict.fromkeys([*rng.sample(range(count), 4), len(columns)], 1)
        rows += [(terms, _nearly_whole(rng, 1, 2), None), (dict(list(terms.items())[2:]), 1, None)]
        columns.append((rng.randint(8, 20), 0, 2, False))
    return build(columns, rows)


STRUCTURED_FAMILIES = {f.__name__: f for f in (flows, lot_sizing, knapsacks, covers)}


def structured_mip(family, seed):
    return STRUCTURED_FAMILIES[family](random.Random(f"{family} {seed}"))


def disguised(problem, seed):
    """The same optimum, with columns shifted and scaled, rows scaled, and both shuffled."""
    rng, problem = random.Random(seed), problem.copy()

    def factor(*sizes):
        return rng.choice([-1, 1]) * fmpq(*Fraction(rng.choice(sizes)).as_integer_ratio())

    # The old column is `scale * new + shift`.
    scales = [factor(1) if whole else factor(1, 1, 3, "1/10") for whole in problem.integer]
    shifts = [fmpq(rng.choice([0, 0, 1, -7])) for _ in scales]
    for j, (scale, shift) in enumerate(zip(scales, shifts, strict=True)):
        problem.lower[j], problem.upper[j] = _mapped(
            problem.lower[j], problem.upper[j], shift, 1 / scale
        )
    for i, shift in enumerate(problem.activities(shifts)):
        scale = factor(1, 1, 7, "1/3", "1/1000")
        problem.lhs[i], problem.rhs[i] = _mapped(problem.lhs[i], problem.rhs[i], shift, scale)
        entries = zip(problem.row_cols[i], problem.row_coefs[i], strict=True)
        problem.row_coefs[i] = [scale * a * scales[j] for j, a in entries]
    cost = [c * scale for c, scale in zip(problem.cost, scales, strict=True)]
    return shuffled(replace(problem, cost=cost, offset=problem.objective_value(shifts)), seed)


def _mapped(low, high, shift, scale):
    ends = [None if end is None else (end - shift) * scale for end in (low, high)]
    return ends if scale > 0 else ends[::-1]
