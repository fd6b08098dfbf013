"""LP oracles that lie at random. No answer of safemip may depend on whether they do."""

from __future__ import annotations

import random

import numpy as np

from safemip.lp.algebra import dense_simplex
from safemip.lp.algebra.dense_simplex import DenseSimplex
from safemip.lp.vector import Vector
from safemip.model.outcome import Status
from safemip.oracle import highs, simplex
from safemip.oracle.highs import Guess, HighsLp
from safemip.oracle.precise import boosting
from safemip.oracle.precise.boosting import Claim, solve_at
from safemip.oracle.simplex import DualSimplex, LpStatus

_RATE = 0.4
_CLAIMS = [Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED, None]


def _statuses(rng, honest, size):
    if rng.random() >= _RATE:
        return honest
    if honest is not None and rng.random() < 0.5:
        return np.array(rng.sample(honest.tolist(), size), np.int8)
    return rng.choice([None, np.array(rng.choices(range(4), k=size), np.int8)])


class LyingSimplex(DualSimplex):
    def __init__(self, lp):
        super().__init__(lp)
        self.random = random.Random(lp.cost.tobytes() + lp.value.tobytes())

    def solve(self, cutoff, iteration_limit):
        status = super().solve(cutoff, iteration_limit)
        rng = self.random
        for values in (self.primal(), self.duals(), self.farkas(), self.reduced_costs()):
            if rng.random() < 0.15:
                scale = rng.choice([1e-320, 1e-12, 1e-6, 0.5, 1e30, 1e308, np.nan, np.inf])
                values[:] = [x + rng.choice([-1, 0, 1]) * scale for x in values.tolist()]
        if rng.random() < 0.1:
            self.primal()[:] = np.rint(self.primal())
        if rng.random() < 0.1:
            self.objective = rng.choice([-1e9, 0.0, 1e9, np.nan, np.inf])
        return rng.choice(list(LpStatus)) if rng.random() < 0.15 else status

    def get_basis(self):
        honest = super().get_basis()
        lie = _statuses(self.random, honest, len(honest))
        return honest if lie is None else lie


class LyingHighsLp(HighsLp):
    """Corrupts each part of each guess at the same rate. The lies depend on the LP alone."""

    def __init__(self, lp, *args, **options):
        super().__init__(lp, *args, **options)
        self.random = random.Random(lp.cost.tobytes() + lp.lower.tobytes() + lp.rhs.tobytes())
        self.shape = len(lp.cost), len(lp.lhs)

    def solve(self, basis=None):
        honest = super().solve(basis)
        cols, rows = self.shape
        status = honest.status
        if self.random.random() < _RATE:
            status = self.random.choice(_CLAIMS)
        return Guess(
            status,
            _statuses(self.random, honest.basis, cols + rows),
            self._numbers(honest.x, cols),
            self._numbers(honest.y, rows),
            self._numbers(honest.farkas, rows),
        )

    def first_answer(self):
        return self.solve()

    def solve_by_interior_point(self):
        honest = super().solve_by_interior_point()
        return Guess(honest.status, _statuses(self.random, honest.basis, sum(self.shape)))

    def postsolve(self, *optimum):
        return _statuses(self.random, super().postsolve(*optimum), sum(self.shape))

    def _numbers(self, honest, size):
        if self.random.random() >= _RATE:
            return honest
        scale = self.random.choice([0, 1e-12, 1e-6, 1, 1e30])
        noise = np.array([self.random.uniform(-scale, scale) for _ in range(size)])
        return noise if honest is None else honest + noise


def lying_solve_at(bits, lp, start, work_limit, budget):
    """The same for the multi-word simplex, which on some LPs also lies at every precision."""
    status, basis, witness, work = solve_at(bits, lp, start, work_limit, budget)
    seed = hash((*lp.cost, *(part for bound in lp.lower + lp.upper for part in bound or ())))
    rng = random.Random(seed + bits * (seed % 3))
    lie = _statuses(rng, basis, len(basis))
    return Claim(
        rng.choice(_CLAIMS) if rng.random() < _RATE else status,
        basis if lie is None else lie,
        rng.randrange(len(basis)) if rng.random() < _RATE else witness,
        work,
    )


class LyingDenseSimplex:
    """The same for the tableau of a tiny LP. It mostly gives up, so that the others get a turn."""

    def __init__(self, matrix, start):
        self.honest = DenseSimplex(matrix, start)

    def follow(self, matrix):
        return self.honest.follow(matrix)

    def solve(self, lp):
        rng = random.Random(repr([lp.cost.numerators[:3], lp.lower.count(None), lp.num_rows]))
        if (claim := self.honest.solve(lp)) is None or rng.random() < 0.5:
            return None
        status = rng.choice(_CLAIMS[:3]) if rng.random() < _RATE else claim[0]
        sizes = lp.num_cols, lp.num_cols if status is Status.UNBOUNDED else lp.num_rows
        vectors = [
            Vector(rng.choices([-1, 0, 1], k=size), rng.choice([1, 10**30]))
            + (honest if len(honest) == size else Vector([0] * size))
            if rng.random() < _RATE or len(honest) != size
            else honest
            for honest, size in zip(claim[2:], sizes, strict=True)
        ]
        lie = _statuses(rng, claim[1], len(claim[1]))
        return status, claim[1] if lie is None else lie, *vectors


def install_lying_oracle(monkeypatch):
    """Make every guess at an LP's answer lie for the rest of the test.

    Small LPs then climb the whole ladder too, and a short one of precisions.
    """
    monkeypatch.setattr("safemip.lp.solve._SMALL_EFFORT", 0)
    monkeypatch.setattr("safemip.lp.precision._PRECISIONS", [128, 256, 512])
    monkeypatch.setattr("safemip.oracle.presolved_start._MOST_QUICK_VARIABLES", 8)
    monkeypatch.setattr(simplex, "DualSimplex", LyingSimplex)
    monkeypatch.setattr(dense_simplex, "DenseSimplex", LyingDenseSimplex)
    monkeypatch.setattr(highs, "HighsLp", LyingHighsLp)
    monkeypatch.setattr(boosting, "solve_at", lying_solve_at)
