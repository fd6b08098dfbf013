"""`safemip.verify`. It loads the checker and the readers, and nothing of the solver."""

from __future__ import annotations

from dataclasses import replace

from safemip.api.arguments import FilePath, ModelSource, as_path, as_problem
from safemip.model.scalars import exact, flag, public
from safemip.verify.certificate import verify_certificate
from safemip.verify.verification import Verification


def verify(
    certificate: FilePath, model: ModelSource | None = None, *, relax: bool = False
) -> Verification:
    """Check a VIPR certificate in exact arithmetic. The result is true if it is valid.

    Args:
        certificate: The path of the certificate.
        model: A `Model` or a model file that the certificate must speak of. Without one, it is
            checked only against the problem that it states itself.
        relax: The certificate speaks of the model's LP relaxation.

    Raises:
        FileError: A file cannot be read, or is no certificate at all.
    """
    path = as_path(certificate, "certificate")
    problem = None if model is None else as_problem(model)
    if flag(relax, "relax") and problem is not None:
        problem = problem.relaxation()
    verdict = verify_certificate(path, problem)
    lower, upper = (
        None if end is None else public(exact(end)) for end in (verdict.lower, verdict.upper)
    )
    return replace(verdict, lower=lower, upper=upper)
