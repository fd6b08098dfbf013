"""`safemip convert`: a model from one format into the other, without loss."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from safemip.cli.options import Json, ModelPath
from safemip.cli.output import show_json, warn
from safemip.cli.paths import check_outputs


def command(
    model: ModelPath,
    out: Annotated[
        Path,
        typer.Argument(metavar="OUT", help="Ends in .mps or .lp, and perhaps .gz, .bz2 or .xz."),
    ],
    as_json: Json = False,
) -> None:
    """Write a model as MPS or LP, exactly."""
    from safemip.formats.models import check_model_suffix, read_problem, write_problem

    check_model_suffix(out)
    check_outputs([model], [out])
    problem = read_problem(model, warn)
    write_problem(problem, out)
    if as_json:
        sizes = {"rows": problem.num_rows, "columns": problem.num_cols}
        show_json({"output": str(out), **sizes, "nonzeros": problem.num_nonzeros})
