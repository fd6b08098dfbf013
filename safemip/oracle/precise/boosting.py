"""The simplex at growing precision (Eifler, Nicolas-Thouvenin and Gleixner) as an oracle for LPs.

Callers write `boosting.solve_at`, so replacing that one name replaces the oracle everywhere.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from safemip.bounds.float_lp import Statuses
from safemip.model.outcome import Status
from safemip.oracle.markov import Process
from safemip.oracle.precise.real_lp import RealLp
from safemip.oracle.precise.real_simplex import RealSimplex
from safemip.runtime.budget import Budget


class IntegerLp(NamedTuple):
    """A minimisation in Python's integers. The bounds of the columns precede the rows' sides."""

    cost: list[int]
    row_cols: list[list[int]]
    rows: list[tuple[list[int], int]]
    """The numerators of each row, and their denominator."""
    lower: list[tuple[int, int] | None]
    upper: list[tuple[int, int] | None]
    process: Process | None = None


class Claim(NamedTuple):
    """What the simplex believes of the basis at which it stopped."""

    status: Status | None
    """`None` if it gave up."""
    basis: Statuses
    witness: int
    """The variable whose row of the tableau proves `infeasible`, or whose column `unbounded`."""
    work: int
    """About the products of two words that it took."""


def solve_at(bits: int, lp: IntegerLp, start: Statuses, work_limit: int, budget: Budget) -> Claim:
    """Pivot from any statuses at all, in floats of that many bits. Raises `LimitReached`."""
    budget.check()
    simplex = RealSimplex(RealLp(lp, bits, budget), start.astype(np.int8).tobytes())
    status = simplex.solve(work_limit, lp.process)
    basis = np.frombuffer(simplex.statuses, np.int8).copy()
    return Claim(status, basis, simplex.witness, simplex.work)
