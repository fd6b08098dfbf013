"""Small problems for the tests of proofs, and the checkers that judge their certificates."""

import shutil
import subprocess

from flint import fmpq

from safemip.model.numbers import from_double
from safemip.model.problem import Problem
from safemip.verify import verify_certificate


def exact(value):
    if value is None:
        return None
    return from_double(value) if isinstance(value, float) else fmpq(value)


def build(cost, bounds, rows, integer=True, **fields):
    """A problem from `(lower, upper)` for each column and `(lhs, dense row, rhs)` for each row."""
    return Problem(
        cost=[exact(c) for c in cost],
        lower=[exact(low) for low, _ in bounds],
        upper=[exact(high) for _, high in bounds],
        integer=[integer] * len(cost) if isinstance(integer, bool) else integer,
        row_cols=[[j for j, a in enumerate(row) if a] for _, row, _ in rows],
        row_coefs=[[exact(a) for a in row if a] for _, row, _ in rows],
        lhs=[exact(low) for low, _, _ in rows],
        rhs=[exact(high) for _, _, high in rows],
        **fields,
    )


def accepted(path, problem):
    """The verification of a certificate, which viprchk must accept too where it is installed."""
    verification = verify_certificate(path, problem)
    assert verification, verification.reason
    if viprchk := shutil.which("viprchk"):
        run = subprocess.run([viprchk, path], capture_output=True, text=True, check=False)
        assert run.returncode == 0, run.stdout + run.stderr
    return verification
