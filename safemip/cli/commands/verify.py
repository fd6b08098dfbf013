"""`safemip verify`: check a certificate in exact arithmetic."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from safemip.cli import options
from safemip.cli.verify_request import Request, carry_out


def command(
    certificate: Annotated[
        Path,
        typer.Argument(
            metavar="CERTIFICATE", help="A VIPR or conic certificate, plain or compressed."
        ),
    ],
    model: Annotated[
        Path | None,
        typer.Option("--model", metavar="MODEL", help="Also prove that it speaks of this model."),
    ] = None,
    relax: Annotated[bool, typer.Option("--relax", help="Take the model's relaxation.")] = False,
    tolerance: options.Tolerance = None,
    snap: options.Snap = False,
    maximize: options.Maximize = False,
    minimize: options.Minimize = False,
    workers: Annotated[
        int,
        typer.Option(metavar="N", min=1, help="Check on up to N processes, at most 256."),
    ] = 1,
    json: options.Json = False,
) -> int:
    """Check a certificate exactly.

    It proves optimality, a range, infeasibility or unboundedness.
    """
    sense = options.forced_sense(maximize, minimize)
    if model is None and (relax or sense is not None):
        raise typer.BadParameter("--relax, --maximize and --minimize need --model.")
    room = options.optional_ratio(tolerance, "--tolerance")
    if model is None and (snap or room is not None):
        raise typer.BadParameter("--tolerance and --snap need --model.")
    return carry_out(Request(certificate, model, relax, sense, workers, json, room, snap))
