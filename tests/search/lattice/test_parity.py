"""What is deduced modulo a prime, against brute force."""

import random
from itertools import product

import pytest

from safemip.search.solver import solve
from tests.search.cuts.models import build
from tests.search.differential import set_mode
from tests.search.lattice import modes
from tests.search.lattice.termination import solve_and_verify


def _congruences(rng, prime):
    """Six digits in five to seven congruences, and the least cost over all their values."""
    costs = [rng.randint(-9, 9) for _ in range(6)]
    table = [[rng.randrange(prime) for _ in costs] for _ in range(rng.randint(5, 7))]
    sides = [rng.randrange(prime) for _ in table]

    def dot(row, x):
        return sum(a * value for a, value in zip(row, x, strict=True))

    values = [
        dot(costs, x)
        for x in product(range(prime), repeat=6)
        if all(dot(row, x) % prime == side for row, side in zip(table, sides, strict=True))
    ]
    rows = [
        (dict(enumerate(row)) | {6 + i: -prime}, *[sides[i]] * 2) for i, row in enumerate(table)
    ]
    columns = [(c, 0, prime - 1, True) for c in costs] + [(0, 0, 12, True)] * len(table)
    return build(columns, rows), min(values, default=None)


@pytest.mark.parametrize("prime", [2, 3])
def test_residues_and_refutations_agree_with_enumeration(prime, monkeypatch, tmp_path):
    set_mode(monkeypatch, "bare")
    modes.review_at_once(monkeypatch)
    reviewer, plans = modes.review.Reviewer, []
    real = reviewer._by_parity

    def by_parity(self, search):
        self._effort += 1e6
        restart = real(self, search)
        plans.extend([restart.plan] if restart else [])
        return restart

    monkeypatch.setattr(reviewer, "_by_parity", by_parity)
    for seed in range(20):
        problem, optimum = _congruences(random.Random(seed), prime)
        assert solve_and_verify(problem, tmp_path).objective == optimum, seed
        assert solve(problem).objective == optimum, seed
    assert any(plan.sums for plan in plans) and any(plan.congruences for plan in plans)
