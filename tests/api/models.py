"""Small models that the tests of the API and of the adapters share."""

import random

import safemip


def market_split(rows=6, columns=50):
    """Rows `a'x = b` over binaries that no branch and bound settles quickly."""
    rng = random.Random(3)
    matrix = [[rng.randrange(100) for _ in range(columns)] for _ in range(rows)]
    return matrix, [sum(row) // 2 for row in matrix]


def hard_model():
    """Market split with slack: points are easy to find, and a bound is not."""
    matrix, sides = market_split()
    model = safemip.Model()
    xs = model.add_vars(len(matrix[0]), "x", ub=1, integer=True)
    slacks = model.add_vars(len(matrix), "s")
    for row, side, slack in zip(matrix, sides, slacks, strict=True):
        model.add_constraint(sum(a * x for a, x in zip(row, xs, strict=True)) + slack == side)
    model.minimize(sum(slacks) + 1)
    return model


def production():
    """An LP whose optimum 36, at (2, 6), has the duals (0, 3/2, 1)."""
    model = safemip.Model("production")
    x, y = model.add_var("x"), model.add_var("y")
    model.add_constraint(x <= 4, "cutting")
    model.add_constraint(2 * y <= 12, "welding")
    model.add_constraint(3 * x + 2 * y <= 18, "assembly")
    model.maximize(3 * x + 5 * y)
    return model, x, y


def knapsack(seed, size=10):
    """A knapsack and its optimum, found by dynamic programming."""
    rng = random.Random(seed)
    weights, values = ([rng.randint(5, 40) for _ in range(size)] for _ in range(2))
    capacity = sum(weights) // 2
    best = [0] * (capacity + 1)
    for weight, value in zip(weights, values, strict=True):
        for room in range(capacity, weight - 1, -1):
            best[room] = max(best[room], best[room - weight] + value)
    model = safemip.Model.from_matrices(
        values, [weights], row_ub=capacity, ub=1, integer=True, maximize=True
    )
    return model, best[capacity]
