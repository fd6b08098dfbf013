"""Solves seeded models with unbounded integers, and verifies each certificate.

    python -m tests.search.lattice.termination 2000 [FIRST_SEED]

A model that takes 10 s is a fault. The exit code is 1 if there was any.
"""

import random
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from safemip.model.numbers import to_fraction
from safemip.runtime.budget import Budget
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify import verify_certificate
from tests.search.lattice.families import unbounded_integers

_LIMIT = 10


def solve_and_verify(problem, folder, seconds=120, **settings):
    """The outcome, once its certificate has been found to claim the same."""
    certificate = Path(folder) / "proof.vipr"
    outcome = solve(problem, Settings(certificate=certificate, **settings), Budget(seconds))
    assert outcome.status in ("optimal", "infeasible", "unbounded"), outcome.status
    verification = verify_certificate(certificate, problem)
    assert verification.valid and verification.claim == outcome.status, verification.reason
    if outcome.status == "optimal":
        assert verification.lower == verification.upper == to_fraction(outcome.objective)
    return outcome


def main(count, first_seed=0):
    statuses, seconds = Counter(), {}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first_seed, first_seed + count):
            problem, started = unbounded_integers(random.Random(seed)), time.monotonic()
            try:
                statuses[str(solve_and_verify(problem, folder, _LIMIT).status)] += 1
            except Exception:
                statuses["fault"] += 1
                print(seed, traceback.format_exc(-2), flush=True)
            seconds[seed] = time.monotonic() - started
    slowest = sorted(seconds, key=seconds.get, reverse=True)[:5]
    print(dict(statuses), f"in {sum(seconds.values()):.0f} s, with verifying")
    print("slowest seeds:", ", ".join(f"{seed} ({seconds[seed]:.2f} s)" for seed in slowest))
    return 1 if statuses["fault"] or seconds[slowest[0]] > _LIMIT else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
