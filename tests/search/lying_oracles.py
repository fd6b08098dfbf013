"""Stand-ins for every floating-point solver, which lie at random. No answer may change."""

import random

import numpy as np

from safemip.oracle import highs_mip, simplex
from safemip.oracle.simplex import DualSimplex, LpStatus
from tests.lp.lying_oracle import install_lying_oracle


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


def lying_search(lp, *_args, **_options):
    rng = np.random.default_rng(len(lp.value))
    points = [rng.integers(-2, 3, len(lp.cost)).astype(float), np.full(len(lp.cost), np.nan)]
    return highs_mip.Findings(points, finished=True)


def install_lying_oracles(monkeypatch):
    install_lying_oracle(monkeypatch)
    monkeypatch.setattr(simplex, "DualSimplex", LyingSimplex)
    monkeypatch.setattr(highs_mip, "search_points", lying_search)
