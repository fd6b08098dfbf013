"""Carries out `safemip verify`, once its command line has been read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from flint import fmpq

from safemip.cli.output import ExitCode, show, show_json, tell, warn
from safemip.cli.progress_bar import progress_bar

if TYPE_CHECKING:
    from safemip.model.problem import Problem
    from safemip.verify.conic.conic_program import ConicProgram


@dataclass(frozen=True)
class Request:
    certificate: Path
    model: Path | None = None
    relax: bool = False
    maximize: bool | None = None
    """`None` leaves the sense to the model's file."""
    workers: int = 1
    as_json: bool = False
    tolerance: fmpq | None = None
    snap: bool = False


def carry_out(request: Request) -> int:
    from safemip.verify import verify_certificate

    problem = None if request.model is None else _model(request, request.model)
    with progress_bar("derivations", wanted=not request.as_json) as progress:
        verification = verify_certificate(request.certificate, problem, request.workers, progress)
    if request.as_json:
        show_json(verification.to_json())
    else:
        show([f"{'valid' if verification else 'invalid'}: {verification.reason}"])
        if "for another model" in verification.reason and not verification:
            if "continuous program" in verification.reason:
                tell("give --relax to check it against the model's relaxation")
            elif "conic" not in verification.reason and not hasattr(problem, "row_cones"):
                tell("if the solve had --relax, --tolerance, --snap or a sense, give the same here")
    return ExitCode.PROVEN if verification else ExitCode.REFUTED


def _model(request: Request, path: Path) -> Problem | ConicProgram:
    from safemip.conic.any_bounds import to_be_verified
    from safemip.conic.reading.any_model import read_any
    from safemip.model.logic.census import count_logic, describe_dropped
    from safemip.model.problem import Problem
    from safemip.remedies.remedy import remedied

    problem = read_any(path, warn)
    if request.maximize is not None:
        problem = replace(problem, maximize=request.maximize)
    if not isinstance(problem, Problem):
        return to_be_verified(problem, request.relax, request.snap or request.tolerance is not None)
    if request.relax:
        if problem.logic:
            tell(describe_dropped(count_logic(problem)))
        problem = problem.relaxation()
    return remedied(problem, request.tolerance, request.snap)[0]
