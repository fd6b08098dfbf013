"""`safemip verify`: check a certificate in exact arithmetic."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from safemip.cli import options
from safemip.cli.output import ExitCode, show, show_json, warn


def command(
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="A VIPR file, plain or compressed.")
    ],
    model: Annotated[
        Path | None,
        typer.Option("--model", metavar="MODEL", help="Also prove that it speaks of this model."),
    ] = None,
    relax: Annotated[bool, typer.Option("--relax", help="Take the model's LP relaxation.")] = False,
    maximize: options.Maximize = False,
    minimize: options.Minimize = False,
    json: options.Json = False,
) -> int:
    """Check a certificate exactly.

    It proves optimality, a range, infeasibility or unboundedness.
    """
    from safemip.verify import verify_certificate

    sense = options.forced_sense(maximize, minimize)
    problem = None
    if model is not None:
        from safemip.formats import read_problem

        problem = read_problem(model, warn)
        if sense is not None:
            problem = replace(problem, maximize=sense)
        if relax:
            problem = problem.relaxation()
    elif relax or sense is not None:
        raise typer.BadParameter("--relax, --maximize and --minimize need --model.")

    verification = verify_certificate(certificate, problem)
    if json:
        show_json(verification.to_json())
    else:
        show([f"{'valid' if verification else 'invalid'}: {verification.reason}"])
    return ExitCode.PROVEN if verification else ExitCode.REFUTED
