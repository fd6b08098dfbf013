"""`safemip scale`: write a model rescaled to a lower circuit imbalance."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from safemip.cli import options
from safemip.cli.output import ExitCode, show, show_json, tell, warn
from safemip.cli.paths import check_outputs
from safemip.cli.watchdog import watched
from safemip.formats.models import check_model_suffix, read_problem
from safemip.model.outcome import Status
from safemip.runtime.budget import Budget, LimitReached


def command(
    model: options.ModelPath,
    out: Annotated[
        Path,
        typer.Argument(metavar="OUT", help="The scaled model. Factors go to OUT.factors.json."),
    ],
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> int:
    """Write a better scaled model.

    Rows and continuous columns are scaled by powers of two, which keeps the exact optimum.
    """
    from safemip.analysis.circuits.rescaling import factors_path, scale_problem
    from safemip.analysis.wording import describe_imbalance
    from safemip.model.logic.census import describe_logic

    budget, factors = Budget(time_limit), factors_path(out)
    check_model_suffix(out)
    check_outputs([model], [out, Path(factors)])

    def report_stop(status: Status) -> int:
        tell(f"stopped early: {status}; nothing was written")
        if as_json:
            show_json({"output": None, "stopped": str(status)})
        return ExitCode.STOPPED

    try:
        with watched(budget, report_stop):
            rescaling = scale_problem(read_problem(model, warn, budget), budget)
    except LimitReached as limit:
        return report_stop(limit.status)
    except KeyboardInterrupt:
        return report_stop(Status.INTERRUPTED)
    rescaling.write(out)
    if as_json:
        show_json({"output": str(out), "factors": factors, **rescaling.to_json()})
        return ExitCode.PROVEN
    lines = [describe_imbalance(rescaling.imbalance), f"wrote {out} and {factors}"]
    lines.append("a column's original value is its factor times its value in the scaled model")
    if any(rescaling.problem.integer):
        lines.append("note: integer columns keep their scale; the estimate is of the relaxation")
    if logic := describe_logic(rescaling.problem):
        lines.append(f"note: the scaled model keeps its {logic}, which the estimate leaves out")
    show(lines)
    return ExitCode.PROVEN
