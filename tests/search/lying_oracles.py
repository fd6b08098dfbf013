"""Stand-ins for every floating-point solver, which lie at random. No answer may change."""

import numpy as np

from safemip.oracle import highs_mip
from tests.lp.lying_oracle import install_lying_oracle


def lying_search(lp, *_args, **_options):
    rng = np.random.default_rng(len(lp.value))
    points = [rng.integers(-2, 3, len(lp.cost)).astype(float), np.full(len(lp.cost), np.nan)]
    return highs_mip.Findings(points, finished=True)


def install_lying_oracles(monkeypatch):
    install_lying_oracle(monkeypatch)
    monkeypatch.setattr(highs_mip, "search_points", lying_search)
