"""`safemip solve`: its options and their help."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from safemip.cli import options
from safemip.cli.solve_request import Request, carry_out


def _file_option(text: str) -> object:
    return typer.Option(metavar="FILE", help=text)


def command(
    model: options.ModelPath,
    time_limit: options.TimeLimit = None,
    node_limit: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Stop after N nodes.")
    ] = None,
    gap: Annotated[
        str | None, typer.Option(metavar="G", help="Stop at a relative gap of G, such as 1e-4.")
    ] = None,
    relax: Annotated[bool, typer.Option("--relax", help="Solve the LP relaxation.")] = False,
    ranging: Annotated[
        bool, typer.Option("--ranging", help="Give the ranges of an LP's costs and sides.")
    ] = False,
    solutions: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="List the N best points that differ in their integers."
        ),
    ] = None,
    tolerance: options.Tolerance = None,
    snap: options.Snap = False,
    start: Annotated[Path | None, _file_option("Start from this solution, of any solver.")] = None,
    maximize: options.Maximize = False,
    minimize: options.Minimize = False,
    solution: Annotated[Path | None, _file_option("Write the exact solution.")] = None,
    certificate: options.Certificate = None,
    certify_symmetry: Annotated[
        bool,
        typer.Option("--certify-symmetry", help="Let the certificate use symmetry, beyond VIPR."),
    ] = False,
    workers: Annotated[
        int,
        typer.Option(metavar="N", min=1, help="Search on N processes: up to 256, or one per core."),
    ] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Search on this Dask cluster.")
    ] = None,
    checkpoint: Annotated[
        Path | None, _file_option("Save the search here, and resume from it if it exists.")
    ] = None,
    debug_solution: Annotated[
        Path | None, _file_option("Fail at the first deduction that cuts off this optimum.")
    ] = None,
    quiet: options.Quiet = False,
    as_json: options.Json = False,
) -> int:
    """Solve a model exactly."""
    request = Request(
        model=model,
        time_limit=time_limit,
        node_limit=node_limit,
        gap=options.optional_ratio(gap, "--gap"),
        relax=relax,
        ranging=ranging,
        solutions=solutions,
        tolerance=options.optional_ratio(tolerance, "--tolerance"),
        snap=snap,
        start=start,
        sense=options.forced_sense(maximize, minimize),
        solution=solution,
        certificate=certificate,
        certify_symmetry=certify_symmetry,
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        debug_solution=debug_solution,
        quiet=quiet,
        as_json=as_json,
    )
    return carry_out(request)
