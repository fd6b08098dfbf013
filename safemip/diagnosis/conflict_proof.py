"""The certificate of a conflict: that of its own small model, marked as a part of a larger one."""

from __future__ import annotations

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from safemip.model.errors import ProofError
from safemip.model.outcome import Status
from safemip.model.problem import Problem
from safemip.runtime.budget import Budget, LimitReached
from safemip.runtime.files import atomic_write
from safemip.search.solver import solve
from safemip.search.state.settings import Settings
from safemip.verify.certificate import CONFLICT_COMMENT


def certify_conflict(part: Problem, path: Path, budget: Budget) -> None:
    """Raises `LimitReached`, and then leaves `path` as it was."""
    budget.check()
    with TemporaryDirectory() as folder:
        proof = Path(folder) / "conflict.vipr"
        outcome = solve(part, Settings(certificate=proof), budget)
        if outcome.point is not None:
            raise ProofError("the conflict has a feasible point")
        if outcome.status is not Status.INFEASIBLE:
            raise LimitReached(outcome.status)
        with proof.open("rb") as text, atomic_write(path) as out:
            out.write(f"{CONFLICT_COMMENT}\n".encode())
            shutil.copyfileobj(text, out)
