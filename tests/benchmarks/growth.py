"""How time and memory grow with the size of a model, for each main job as a whole process.

    python -m tests.benchmarks.growth --largest 1000000

Exits with 1 if a job fails, or costs over 15 times as much at ten times the size.
"""

from __future__ import annotations

import sys
import tempfile
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from tests.benchmarks import process

_ALLOWED = 15
_NONZEROS_PER_PLANT = 39

_WRITE = """
from safemip.formats import write_problem
from tests.families import lot_sizing
problem = lot_sizing(int(sys.argv[1]))
for path in sys.argv[2:]:
    write_problem(problem, path)
"""
_READ = """
from safemip.formats import read_problem
problem = read_problem(sys.argv[1])
"""
_PRESOLVE = """
from safemip.runtime.budget import Budget
from safemip.proof.facts import Facts
from safemip.proof.log import ProofLog
from safemip.search.presolve import presolve
presolve(problem, Facts.original(problem), ProofLog(), Budget())
"""


def _python(code: str, *arguments: str) -> list[str]:
    return [sys.executable, "-c", f"import sys{code}", *arguments]


def writing_command(nonzeros: int, *paths: str) -> list[str]:
    """Writes a lot-sizing model of about this size to each path."""
    return _python(_WRITE, str(nonzeros // _NONZEROS_PER_PLANT), *paths)


def _jobs(folder: Path, nonzeros: int) -> dict[str, list[str]]:
    mps, lp, solution, proof = (str(folder / f"m.{end}") for end in ("mps", "lp", "sol", "vipr"))
    solve = [*process.SAFEMIP, "solve", mps, "--quiet", "--json"]
    return {
        "build and write": writing_command(nonzeros, mps, lp),
        "read MPS": _python(_READ, mps),
        "read LP": _python(_READ, lp),
        "read and presolve": _python(_READ + _PRESOLVE, mps),
        "solve": [*solve, "--solution", solution],
        "check": [*process.SAFEMIP, "check", mps, solution, "--json"],
        "solve with proof": [*solve, "--certificate", proof],
        "verify": [*process.SAFEMIP, "verify", proof, "--model", mps],
    }


def main(
    largest: Annotated[int, typer.Option(min=10_000, help="Nonzeros of the last model.")] = 10**6,
    limit: Annotated[float, typer.Option(help="Seconds for each job.")] = 600,
    first: Annotated[int | None, typer.Option(min=1, help="Run only so many jobs.")] = None,
) -> None:
    """Measure each job on lot-sizing models of three sizes, each ten times the last."""
    print(f"{'job':<18} {'nonzeros':>9} {'CPU s':>8} {'growth':>7} {'MB':>7} {'growth':>7}")
    previous: dict[str, process.Finished] = {}
    failed = False
    for nonzeros in (largest // 100, largest // 10, largest):
        with tempfile.TemporaryDirectory(prefix="safemip-growth-") as folder:
            for job, command in islice(_jobs(Path(folder), nonzeros).items(), first):
                run = process.run(command, limit)
                before = previous.get(job, run)
                time, memory = (
                    run.cpu_seconds / before.cpu_seconds,
                    run.megabytes / before.megabytes,
                )
                fault = "too steep" if max(time, memory) > _ALLOWED else ""
                if run.code:
                    fault = f"failed with code {run.code} {run.errors.strip()[-80:]!r}"
                line = f"{job:<18} {nonzeros:>9} {run.cpu_seconds:>8.2f} {time:>7.1f}"
                print(f"{line} {run.megabytes:>7.0f} {memory:>7.1f}  {fault}".rstrip(), flush=True)
                previous[job], failed = run, failed or bool(fault)
    raise typer.Exit(failed)


if __name__ == "__main__":
    typer.run(main)
