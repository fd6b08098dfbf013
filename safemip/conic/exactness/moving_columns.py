"""For uncertain data, finds a few columns whose movement can meet the equations of each program."""

from __future__ import annotations

import numpy as np
from flint import fmpq, fmpq_mat
from scipy import linalg

from safemip.conic.exactness.exact_equations import Equations, column_sizes
from safemip.conic.numerics.batches import Array
from safemip.conic.numerics.inequality_form import doubles
from safemip.lp.vector import Vector
from safemip.model.numbers import from_double, nearest_double
from safemip.verify.conic.feasibility import MAX_MOVING_EQUATIONS, Play

_MOST_ENTRIES = 50_000_000
_SINGULAR = 1e-14
_GROWTH = 1.02


class NoPlay(Exception):
    """The message says why."""


def play_at(equations: Equations, point: Vector, radius: fmpq) -> Play:
    height, width = equations.floats.shape
    if height > MAX_MOVING_EQUATIONS or height * width > _MOST_ENTRIES:
        raise NoPlay(
            f"has {height:,} equations over {width:,} columns, and the limits with a radius are "
            f"{MAX_MOVING_EQUATIONS:,} equations and {_MOST_ENTRIES:,} for the product"
        )
    program, matrix, x = equations.program, equations.floats.toarray(), point.doubles()
    relative = nearest_double(radius)
    constants = doubles([program.constants.get(i, fmpq()) for i in equations.rows])
    sizes = np.abs(matrix) @ np.abs(x[equations.columns]) + np.abs(constants)
    if not np.all(relative * sizes < 1e300):
        raise NoPlay("has numbers past the range of doubles, which a radius needs")
    rows, columns = _basis(matrix, column_sizes(program, x)[equations.columns])
    moving, directions = matrix[:, columns], np.zeros((len(columns), height))
    directions[:, rows] = np.linalg.inv(moving[rows])
    directions[np.abs(directions) < 1e-15 * np.abs(directions).max(axis=0, initial=0)] = 0

    residual = np.ldexp(*equations.in_floats(equations.residual(point.take(equations.columns))))
    misses = np.abs(residual) + relative * sizes
    feedback = np.abs(moving @ directions - np.eye(height))
    feedback += (relative + 2e-16 * (height + 2)) * (np.abs(moving) @ np.abs(directions))
    reach = np.zeros(height)
    for _ in range(40):
        needed = misses + feedback @ reach
        if np.all(needed * (1 + 1e-9) <= reach) and np.isfinite(reach.sum() + directions.sum()):
            exact = fmpq_mat(*directions.shape)
            for j, i in np.argwhere(directions).tolist():
                exact[j, i] = from_double(directions[j, i])
            named = [equations.columns[j] for j in columns]
            return Play(named, exact, list(map(from_double, reach.tolist())))
        reach = needed * _GROWTH
    raise NoPlay("has equations that are dependent, or may be so within the radius")


def _basis(matrix: Array, sizes: Array) -> tuple[Array, Array]:
    """The rows that are not empty, and as many columns, of which the larger are preferred."""
    rows = np.flatnonzero(matrix.any(axis=1))
    if not len(rows):
        return rows, rows
    scaled = matrix[rows] * np.maximum(sizes, 1e-6 * sizes.max() or 1)
    scaled /= np.abs(scaled).max(axis=1, keepdims=True)
    upper, order = linalg.qr(scaled, mode="r", pivoting=True, check_finite=False)
    if len(rows) > len(order) or not np.abs(upper.diagonal()).min() > _SINGULAR:
        raise NoPlay(
            "has equations that are dependent, which some program within the radius breaks"
        )
    return rows, order[: len(rows)]
