"""Families of LPs that doubles cannot solve. Each answer comes from a theorem or a recurrence."""

from __future__ import annotations

import random
from math import comb, factorial
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly

from safemip.model.problem import Problem

TEN = fmpq(10)


class Known(NamedTuple):
    problem: Problem
    status: str
    objective: fmpq | None = None
    """`None` if there is no optimum, or no formula for it."""


def lp_of(cost, rows, free=False, maximize=False):
    """`rows` are a left side, a dictionary of terms and a right side. Columns start at zero."""
    width = len(cost)
    terms = [{j: fmpq(a) for j, a in row.items() if a} for _, row, _ in rows]
    return Problem(
        [fmpq(c) for c in cost],
        [None if free else fmpq(0)] * width,
        [None] * width,
        [False] * width,
        [list(row) for row in terms],
        [list(row.values()) for row in terms],
        [None if low is None else fmpq(low) for low, _, _ in rows],
        [None if high is None else fmpq(high) for _, _, high in rows],
        maximize=maximize,
        col_names=[f"x{j}" for j in range(width)],
        row_names=[f"r{i}" for i in range(len(rows))],
    )


def _action(state, moves, reward=0):
    """The Bellman inequality of an action that has these probabilities of the next states."""
    terms = {state: fmpq(1)}
    for target, probability in moves:
        terms[target] = terms.get(target, 0) - probability
    return reward, terms, None


def restarting_lanes(lanes, length, digits, haste=1):
    """A walk picks a lane, and falls back to the start unless a rare event moves it on.

    It may make that up to `haste` times as likely. To end in the first lane, it does so only there.
    """
    rare, total = TEN**-digits, lanes * (lanes + 1) // 2
    rows = [_action(0, [(1 + k * length, fmpq(k + 1, total)) for k in range(lanes)])]
    for state in range(1, lanes * length + 1):
        for chance in (rare * factor for factor in range(1, haste + 1)):
            onward = [(state + 1, chance)] if state % length else []
            rows.append(_action(state, [(0, 1 - chance), *onward], chance * (state == length)))
    optimum = fmpq(haste**length, haste**length + total - 1)
    return Known(lp_of([1] + [0] * (lanes * length), rows), "optimal", optimum)


def gamblers_ruin(goal, coins):
    """The best chance of getting from 1 to `goal` with unfair coins, which the best one gives."""
    chances = [fmpq(k + 1, 20) for k in range(coins)]
    rows = [
        _action(
            state,
            [(t, p) for t, p in ((state + 1, up), (state - 1, 1 - up)) if 0 <= t < goal - 1],
            up if state == goal - 2 else 0,
        )
        for state in range(goal - 1)
        for up in chances
    ]
    odds = 1 / chances[-1] - 1
    return Known(lp_of([1] + [0] * (goal - 2), rows), "optimal", (odds - 1) / (odds**goal - 1))


def failure_cascade(layers, width, actions, seed=0):
    """The worst chance that faults spread through every layer, by backward induction."""
    rng, states = random.Random(seed), layers * width
    rows, value = [], [fmpq(0)] * states
    for state in reversed(range(states)):
        following = range((state // width + 1) * width, states)[: 2 * width]
        for _ in range(actions):
            targets = rng.sample(following, min(3, len(following)))
            moves = [(t, rng.randint(1, 9) * TEN ** -rng.randint(2, 12)) for t in targets]
            reward = 0 if moves else fmpq(rng.randint(1, 99), 100)
            rows.append(_action(state, moves, reward))
            value[state] = max(value[state], sum((p * value[t] for t, p in moves), fmpq(reward)))
    return Known(lp_of([1] * states, rows[::-1]), "optimal", sum(value))


def slow_mixing(states, actions, digits, seed=0):
    """A cyclic decision process with a discount of `1 - 10^-digits`, around planted values."""
    rng, rare = random.Random(seed), TEN**-digits
    value = [1 / rare + rng.randint(0, 999) for _ in range(states)]
    rows = []
    for state in range(states):
        best = rng.randrange(actions)
        for action in range(actions):
            targets = [(state + rng.randint(-8, 8)) % states for _ in range(3)]
            share = fmpq(rng.randint(1, 9), 10)
            chances = [share * (1 - 2 * rare), (1 - share) * (1 - 2 * rare), rare]
            moves = list(zip(targets, chances, strict=True))
            loss = 0 if action == best else rng.randint(1, 9) * TEN ** -rng.randint(0, digits)
            rows.append(
                _action(state, moves, value[state] - sum(p * value[t] for t, p in moves) - loss)
            )
    return Known(lp_of([1] * states, rows, free=True), "optimal", sum(value))


def visits(known):
    """The dual of one of these processes, whose columns count how often each action is taken."""
    problem = known.problem
    flows = [{} for _ in problem.cost]
    for action, (cols, coefs) in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        for state, a in zip(cols, coefs, strict=True):
            flows[state][action] = a
    rows = [(start, flow, start) for start, flow in zip(problem.cost, flows, strict=True)]
    return known._replace(problem=lp_of(problem.lhs, rows, maximize=True))


def _powers(x, count, first=0, factor=1):
    return {first + k: factor * x**k for k in range(count)}


def _minimax_error(points, values, degree):
    """By Stiefel's exchange: level the error on a reference, and swap the worst point in."""
    size = degree + 2
    chosen = [k * (len(points) - 1) // (size - 1) for k in range(size)]
    while True:
        system = [[*_powers(points[i], size - 1).values(), (-1) ** k] for k, i in enumerate(chosen)]
        *coefs, level = fmpq_mat(system).solve(fmpq_mat([[values[i]] for i in chosen])).entries()
        fit = fmpq_poly(coefs)
        errors = [value - fit(x) for x, value in zip(points, values, strict=True)]
        worst = max(range(len(points)), key=lambda i: abs(errors[i]))
        if abs(errors[worst]) == abs(level):
            return abs(level)
        place = sum(i < worst for i in chosen)
        like_next = (errors[worst] > 0) == ((level >= 0) == (place % 2 == 0))
        chosen.insert(place, worst)
        del chosen[(place + 1 if like_next else place - 1) % (size + 1)]


def polynomial_fit(function, degree, count):
    """The least maximal error of a polynomial on a grid in [0, 1]."""
    points = [fmpq(i, count - 1) for i in range(count)]
    values = [function(x) for x in points]
    rows = []
    for x, value in zip(points, values, strict=True):
        rows.append((value, _powers(x, degree + 1) | {degree + 1: 1}, None))
        rows.append((None, _powers(x, degree + 1) | {degree + 1: -1}, value))
    problem = lp_of([0] * (degree + 1) + [1], rows, free=True)
    return Known(problem, "optimal", _minimax_error(points, values, degree))


def _ripple(rng, count, peaks):
    """Numbers in [-1, 1], of which `peaks` are 1 and -1 in turn."""
    ripple = [fmpq(rng.randint(-999, 999), 1000) for _ in range(count)]
    for k, i in enumerate(sorted(rng.sample(range(count), peaks))):
        ripple[i] = fmpq((-1) ** k)
    return ripple


def rational_fit(degree, count, feasible, seed=0):
    """Is a quotient of polynomials within a distance? None beats one whose error alternates."""
    rng, error, size = random.Random(seed), TEN ** -(3 * degree), degree + 1
    top, bottom = (fmpq_poly([rng.randint(1, 9) for _ in range(size)]) for _ in range(2))
    allowed = error * (fmpq(1001, 1000) if feasible else fmpq(999, 1000))
    rows = []
    for i, ripple in enumerate(_ripple(rng, count, 2 * size)):
        x = fmpq(i, count)
        value = top(x) / bottom(x) + error * ripple
        rows.append((0, _powers(x, size) | _powers(x, size, size, allowed - value), None))
        rows.append((None, _powers(x, size) | _powers(x, size, size, -allowed - value), 0))
        rows.append((1, _powers(x, size, size), None))
    problem = lp_of([0] * (2 * size), rows, free=True)
    return Known(problem, "optimal", fmpq(0)) if feasible else Known(problem, "infeasible")


def rounding_intervals(degree, count, bits, feasible, seed=0):
    """A polynomial through narrow intervals around Taylor's for `exp`, at dyadic points.

    None passes if `degree + 2` of the intervals lie above and below that one in turn.
    """
    rng, width = random.Random(seed), fmpq(1, 2**bits)
    taylor = fmpq_poly([fmpq(1, factorial(k)) for k in range(degree + 1)])
    points = [fmpq(i, 2**24) for i in sorted(rng.sample(range(2**20), count))]
    rows = []
    for x, ripple in zip(points, _ripple(rng, count, degree + 2), strict=True):
        low = (taylor(x) / width).floor() * width
        if not feasible and abs(ripple) == 1:
            low += 2 * width * ripple
        rows += [(low, _powers(x, degree + 1), None), (None, _powers(x, degree + 1), low + width)]
    problem = lp_of([0] * (degree + 1), rows, free=True)
    return Known(problem, "optimal", fmpq(0)) if feasible else Known(problem, "infeasible")


def delsarte(length, distance, alphabet=2, more_than=None):
    """Delsarte's bound on a code's words other than zero, or the claim that it has `more_than`.

    The optimum is known where Hamming's, Hadamard's or the Reed-Solomon codes meet a classic bound.
    """
    n, q, weights = length, alphabet, range(distance, length + 1)

    def krawtchouk(k, i):
        return sum(
            (-1) ** j * (q - 1) ** (k - j) * comb(i, j) * comb(n - i, k - j) for j in range(k + 1)
        )

    rows = [
        (-krawtchouk(k, 0), {j: krawtchouk(k, i) for j, i in enumerate(weights)}, None)
        for k in range(1, n + 1)
    ]
    size, sphere = None, 1 + n * (q - 1)
    if q >= n:
        size = q ** (n - distance + 1)
    elif distance == 3 and q**n % sphere == 0:
        size = q**n // sphere
    elif q == 2 and n == 2 * distance and distance % 2 == 0:
        size = 2 * n
    if more_than is not None:
        rows.append((more_than, dict.fromkeys(range(len(weights)), 1), None))
    problem = lp_of([1] * len(weights), rows, maximize=True)
    if more_than is not None:
        assert size is not None and more_than >= size
        return Known(problem, "infeasible")
    return Known(problem, "optimal", None if size is None else fmpq(size - 1))


def _planted(rng, matrix, width):
    """`Ax >= b` and costs for which a random point and random duals are complementary."""
    x = [rng.randint(1, 9) * (rng.random() < 0.7) for _ in range(width)]
    cost, rows = [fmpq(0 if value else rng.randint(1, 9), 10**30) for value in x], []
    for terms in matrix:
        dual = rng.randint(1, 9) * (rng.random() < 0.7)
        slack = fmpq(0 if dual else rng.randint(1, 9), 10**30)
        rows.append((sum(a * x[j] for j, a in terms.items()) - slack, terms, None))
        for j, a in terms.items():
            cost[j] += dual * a
    return cost, rows, sum(c * value for c, value in zip(cost, x, strict=True))


def hilbert(order, seed=0):
    matrix = [{j: fmpq(1, i + j + 1) for j in range(order)} for i in range(order)]
    cost, rows, optimum = _planted(random.Random(seed), matrix, order)
    return Known(lp_of(cost, rows), "optimal", optimum)


def beyond_range(size, digits, seed=0):
    """A sparse LP whose entries are spread over `10^-digits` to `10^digits` beyond all scaling."""
    rng = random.Random(seed)
    matrix = [
        {
            (i + step) % size: rng.choice([-3, -1, 2, 5, 7])
            * TEN ** rng.choice([0, 0, 0, 0, digits, -digits])
            for step in rng.sample(range(6), 3)
        }
        for i in range(size)
    ]
    cost, rows, optimum = _planted(rng, matrix, size)
    return Known(lp_of(cost, rows), "optimal", optimum)


def moments(atoms, count, status="optimal", seed=0):
    """The least moment of order `2 * atoms` on a grid, given the lower ones of a few atoms.

    Those atoms have it, since the square of the polynomial that vanishes on them is not negative.
    So a little less is `infeasible`, and the dual of that LP is `unbounded`.
    """
    rng, order = random.Random(seed), 2 * atoms
    grid = [fmpq(j, count) for j in range(count)]
    masses = {j: fmpq(rng.randint(1, 9), 10) for j in rng.sample(range(count), atoms)}
    sides = [sum(mass * grid[j] ** k for j, mass in masses.items()) for k in range(order + 1)]
    if status != "optimal":
        sides[order] -= TEN ** -(3 * atoms)
    if status == "unbounded":
        rows = [(0, _powers(x, order + 1), None) for x in grid]
        return Known(lp_of(sides, rows, free=True), status)
    rows = [(side, {j: x**k for j, x in enumerate(grid)}, side) for k, side in enumerate(sides)]
    if status == "infeasible":
        return Known(lp_of([0] * count, rows), status)
    return Known(lp_of([x**order for x in grid], rows[:-1]), status, sides[order])
