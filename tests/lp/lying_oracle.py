"""An LP oracle that lies at random. No answer of safemip may depend on whether it does."""

from __future__ import annotations

import random

import numpy as np

from safemip.model.outcome import Status
from safemip.oracle import highs
from safemip.oracle.highs import Guess, HighsLp


class LyingHighsLp(HighsLp):
    """Corrupts each part of each guess with probability `rate`. The lies depend on the LP alone."""

    rate = 0.4

    def __init__(self, lp, *args, **options):
        super().__init__(lp, *args, **options)
        self.random = random.Random(lp.cost.tobytes() + lp.lower.tobytes() + lp.rhs.tobytes())
        self.shape = len(lp.cost), len(lp.lhs)

    def solve(self, basis=None):
        honest = super().solve(basis)
        cols, rows = self.shape
        status = honest.status
        if self.random.random() < self.rate:
            status = self.random.choice([Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED, None])
        return Guess(
            status,
            self._statuses(honest.basis, cols + rows),
            self._numbers(honest.x, cols),
            self._numbers(honest.y, rows),
            self._numbers(honest.farkas, rows),
        )

    def _statuses(self, honest, size):
        if self.random.random() >= self.rate:
            return honest
        if honest is not None and self.random.random() < 0.5:
            return np.array(self.random.sample(honest.tolist(), size), np.int8)
        return self.random.choice([None, np.array(self.random.choices(range(4), k=size), np.int8)])

    def _numbers(self, honest, size):
        if self.random.random() >= self.rate:
            return honest
        scale = self.random.choice([0, 1e-12, 1e-6, 1, 1e30])
        noise = np.array([self.random.uniform(-scale, scale) for _ in range(size)])
        return noise if honest is None else honest + noise


def install_lying_oracle(monkeypatch):
    """Make every LP solve by HiGHS lie for the rest of the test."""
    monkeypatch.setattr(highs, "HighsLp", LyingHighsLp)
