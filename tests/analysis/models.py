"""Named models for the tests of the analyses."""

from dataclasses import replace

import numpy as np
import pytest
from flint import fmpq

from safemip.formats import read_problem
from safemip.model.problem import Problem
from tests.lp.random_lps import dense_problem
from tests.requirements import SHARED

NETLIB = SHARED / "instances" / "netlib"


def netlib(name):
    if not SHARED.exists():
        pytest.skip("needs the Netlib models")
    return read_problem(NETLIB / f"{name}.mps.gz")


def named(problem, **changes):
    cols = [f"x{j}" for j in range(problem.num_cols)]
    rows = [f"r{i}" for i in range(problem.num_rows)]
    return replace(problem, col_names=cols, row_names=rows, **changes)


def model(*arguments, **fields):
    return named(dense_problem(*arguments, **fields))


def rosen_suzuki(width, equations, inequalities, seed=0):
    """A dense LP built around a known integral optimum, and that optimum's value."""
    rng = np.random.default_rng(seed)
    height = equations + inequalities
    matrix = rng.integers(0, 11, (height, width))
    matrix[:width] += np.eye(width, dtype=int)
    x = rng.integers(-9, 10, width)
    y = np.where(np.arange(height) < width, rng.integers(-10, 0, height), 0)
    y[:equations] *= rng.choice([-1, 1], equations)
    cost, sides = y @ matrix, [fmpq(int(side)) for side in matrix @ x + (y == 0)]
    entries = [fmpq(a) for a in range(12)]
    problem = Problem(
        [fmpq(int(c)) for c in cost],
        [fmpq(-10)] * width,
        [fmpq(10)] * width,
        [False] * width,
        [np.flatnonzero(row).tolist() for row in matrix],
        [[entries[a] for a in row if a] for row in matrix.tolist()],
        sides[:equations] + [None] * inequalities,
        sides,
    )
    return named(problem), int(cost @ x)
