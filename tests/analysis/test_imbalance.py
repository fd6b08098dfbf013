import math
import random
from itertools import combinations, permutations

import numpy as np
import pytest
from flint import fmpq, fmpz_mat

from safemip.analysis import scale_problem
from safemip.analysis.circuits.balancing import balancing_shifts, largest_weight
from safemip.analysis.circuits.imbalance import estimate_imbalance
from safemip.lp.solve import solve_lp
from safemip.model.numbers import to_fraction
from safemip.model.scalars import exact
from safemip.runtime.budget import Budget
from tests.analysis.models import model, named
from tests.lp.random_lps import eliminate, random_lp, wild_number


def equations(rows):
    return model([0] * len(rows[0]), rows, [0] * len(rows), [0] * len(rows))


def true_log_ratios(rows):
    """The logarithm of every pairwise imbalance, by enumerating the circuits."""
    width = len(rows[0])
    logs = np.full((width, width), -np.inf)
    for size in range(2, width + 1):
        for cols in combinations(range(width), size):
            kernel, nullity = fmpz_mat([[row[j] for j in cols] for row in rows]).nullspace()
            entries = [abs(int(kernel[k, 0])) for k in range(size)]
            if nullity == 1 and all(entries):
                for (i, a), (j, b) in permutations(zip(cols, entries, strict=True), 2):
                    logs[i, j] = max(logs[i, j], math.log2(b / a))
    return logs


def greatest_cycle_mean(weights):
    sizes = range(2, len(weights) + 1)
    cycles = (
        c for size in sizes for c in permutations(range(len(weights)), size) if c[0] == min(c)
    )
    return max(weights[cycle, (*cycle[1:], cycle[0])].mean() for cycle in cycles)


def test_estimates_obey_the_theory():
    rng = random.Random(1)
    for _ in range(25):
        rows = [[rng.choice([0, 0, 0, 1, -1, 2, 7, -50]) for _ in range(6)] for _ in range(3)]
        truth = true_log_ratios(rows)
        kappa, best = max(0, truth.max()), max(0, greatest_cycle_mean(truth))
        estimate = estimate_imbalance(equations(rows), Budget())
        assert estimate.log2_before - 1e-9 <= kappa <= estimate.log2_before + 2 * best + 1e-9
        assert estimate.log2_after <= best + 1e-6
        factors = np.array(estimate.log2_factors[:6])
        assert (truth + factors[:, None] - factors).max() <= 3 * best + 1e-6


def test_shifts_reach_the_greatest_cycle_mean():
    rng = np.random.default_rng(2)
    for _ in range(30):
        weights = rng.integers(-9, 10, (5, 5)).astype(float)
        np.fill_diagonal(weights, -np.inf)
        reached = largest_weight(weights, balancing_shifts(weights, Budget()), Budget())
        assert reached == pytest.approx(greatest_cycle_mean(weights))


def test_the_column_scaling_of_a_network_matrix_is_undone():
    rng = random.Random(3)
    arcs = [(k, (k + 1) % 12) for k in range(12)] + [rng.sample(range(12), 2) for _ in range(20)]
    scales = [rng.randint(1, 999) * 10 ** rng.randint(0, 9) for _ in arcs]
    rows = [
        [scale * ((node == a) - (node == b)) for (a, b), scale in zip(arcs, scales, strict=True)]
        for node in range(12)
    ]
    estimate = estimate_imbalance(equations(rows), Budget())
    assert estimate.before == pytest.approx(max(scales) / min(scales))
    assert estimate.after == pytest.approx(1)
    factors = scale_problem(equations(rows)).column_factors.values()
    left = [scale * factor for scale, factor in zip(scales, factors, strict=True)]
    assert max(left) <= 2 * min(left)


def test_scaling_keeps_the_optimum_and_the_integer_columns():
    rng = random.Random(4)
    for _ in range(60):
        problem = random_lp(rng, wild_number)
        problem = named(problem, integer=[rng.random() < 0.3 for _ in problem.cost])
        rescaling = scale_problem(problem)
        status, optimum = eliminate(problem)
        assert eliminate(rescaling.problem) == (status, optimum)
        for factor, integer in zip(rescaling.column_factors.values(), problem.integer, strict=True):
            assert factor == 1 or not integer
            assert (factor.numerator * factor.denominator).bit_count() == 1
        if status == "optimal":
            scaled = map(to_fraction, solve_lp(rescaling.problem, Budget()).x)
            mapped = rescaling.original_point(dict(zip(problem.col_names, scaled, strict=True)))
            point = [exact(x) for x in mapped.values()]
            assert problem.relaxation().is_feasible(point)
            assert problem.objective_value(point) == optimum


def test_a_ratio_past_the_range_of_doubles_is_reported_as_a_logarithm():
    report = estimate_imbalance(equations([[1, fmpq(2) ** 2000]]), Budget()).to_json()
    assert (report["before"], report["log2_before"], report["after"]) == (None, 2000, 1)
