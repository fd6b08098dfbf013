"""How long each command runs on past `--time-limit`, and past Ctrl-C, as a whole process.

    python -m tests.benchmarks.limits big.mps other.lp --after 1 --after 5 --generated 1000000

Exits with 1 if a run is over two seconds late, or does not end with one JSON object.
"""

from __future__ import annotations

import json
import signal
import sys
import tempfile
from itertools import product
from pathlib import Path
from typing import Annotated

import typer

from tests.benchmarks import process
from tests.benchmarks.growth import writing_command

_ALLOWED_SECONDS = 2
_PATIENCE_SECONDS = 30

_WRITE_ZEROS = """
import sys
from safemip.formats import read_problem
print("\\n".join(f"{name} 0" for name in read_problem(sys.argv[1]).col_names))
"""
_JOBS = {
    "solve": ["solve", "{model}", "--quiet"],
    "check": ["check", "{model}", "{zeros}", "--quiet"],
    "explain": ["explain", "{model}", "--quiet"],
    "bounds": ["bounds", "{model}", "--radius", "1e-9"],
    "analyze": ["analyze", "{model}", "--face", "--condition", "--imbalance", "--quiet"],
}


def _measure(command: list[str], after: float, interrupt: bool) -> tuple[float, str]:
    """The seconds from the stop to the process's end, and what was wrong with the run."""
    if not interrupt:
        command = [*command, "--time-limit", str(after)]
    run = process.run(command, after + _PATIENCE_SECONDS, after if interrupt else None)
    late = run.seconds - after
    try:
        json.loads(run.output)
    except ValueError:
        return late, f"no JSON, code {run.code} {run.errors.strip()[-80:]!r}"
    return late, "too late" if late > _ALLOWED_SECONDS else ""


def main(
    models: Annotated[list[Path] | None, typer.Argument()] = None,
    after: Annotated[list[float] | None, typer.Option(help="Seconds; may be repeated.")] = None,
    job: Annotated[list[str] | None, typer.Option(help=f"Of {', '.join(_JOBS)}.")] = None,
    generated: Annotated[int, typer.Option(help="Add a model of so many nonzeros.")] = 0,
) -> None:
    """Stop each job on each model at each time, by the limit and by SIGINT."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # If ignored, children ignore it too.
    print(f"{'model':<20} {'job':<8} {'after s':>7} {'stop':<7} {'late s':>7}")
    models, jobs, latest, failed = list(models or []), job or list(_JOBS), 0.0, False
    with tempfile.TemporaryDirectory(prefix="safemip-limits-") as folder:
        zeros = Path(folder, "zeros.sol")
        if generated:
            models.append(Path(folder, "generated.mps"))
            process.run(writing_command(generated, str(models[-1])), 600)
        for model in models:
            if "check" in jobs:
                writer = [sys.executable, "-c", _WRITE_ZEROS, str(model)]
                zeros.write_text(process.run(writer, 600).output)
            for name, seconds, interrupt in product(jobs, after or [1, 3, 10], (False, True)):
                words = [word.format(model=model, zeros=zeros) for word in _JOBS[name]]
                late, fault = _measure([*process.SAFEMIP, *words, "--json"], seconds, interrupt)
                shown = f"{late:.2f}" if late >= 0 else "done"
                line = f"{model.name:<20} {name:<8} {seconds:>7g} "
                line += f"{'SIGINT' if interrupt else 'limit':<7} {shown:>7}  {fault}"
                print(line.rstrip(), flush=True)
                latest, failed = max(latest, late), failed or bool(fault)
    print(f"the latest end came {latest:.2f} s after its stop")
    raise typer.Exit(failed)


if __name__ == "__main__":
    typer.run(main)
