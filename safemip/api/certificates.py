"""`safemip.verify`. It loads the checker and the readers, and nothing of the solver."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from safemip.api.arguments import FilePath, ModelSource, as_any_problem, as_path, count, nonnegative
from safemip.api.reporting import warn
from safemip.conic.any_bounds import to_be_verified
from safemip.model.errors import ModelError
from safemip.model.logic.census import count_logic, describe_dropped
from safemip.model.problem import Problem
from safemip.model.scalars import Number, describe, exact, flag, public
from safemip.remedies.remedy import remedied
from safemip.verify.certificate import verify_certificate
from safemip.verify.verification import Verification


def verify(
    certificate: FilePath,
    model: ModelSource | None = None,
    *,
    relax: bool = False,
    tolerance: Number | None = None,
    snap: bool = False,
    workers: int = 1,
    progress: Callable[[int, int], object] | None = None,
) -> Verification:
    """Check a certificate in exact arithmetic. The result is true if it is valid.

    Args:
        certificate: The path of the certificate.
        model: A model in any form, which the certificate must speak of. Without one, it is
            checked only against the problem that it states itself.
        relax: The certificate speaks of the model's continuous relaxation.
        tolerance: It speaks of the model that `solve` makes with this tolerance.
        snap: It speaks of the model that `solve` makes with `snap`.
        workers: The number of processes that check. The verdict does not depend on it.
        progress: Called now and then with the number of derivations checked, and their total.

    Raises:
        FileError: A file cannot be read, or is no certificate at all.
    """
    path = as_path(certificate, "certificate")
    workers = count(workers, "workers", least=1)
    if progress is not None and not callable(progress):
        raise ModelError(f"progress must be a function, not {describe(progress)}")
    problem = None if model is None else as_any_problem(model)
    relax, snap = flag(relax, "relax"), flag(snap, "snap")
    room = None if tolerance is None else nonnegative(tolerance, "tolerance")
    if isinstance(problem, Problem):
        if relax and problem.logic:
            warn(describe_dropped(count_logic(problem)))
        problem, _ = remedied(problem.relaxation() if relax else problem, room, snap)
    elif problem is not None:
        problem = to_be_verified(problem, relax, snap or room is not None)
    verdict = verify_certificate(path, problem, workers, progress)
    lower, upper = (
        None if end is None else public(exact(end)) for end in (verdict.lower, verdict.upper)
    )
    return replace(verdict, lower=lower, upper=upper)
