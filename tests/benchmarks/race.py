"""Runs safemip and its peers on a folder of models, each as a whole process, and checks them.

    python -m tests.benchmarks.race FOLDER --limit 60

Exits with 1 if safemip crashed, contradicted the folder's reference.tsv, or wrote a bad proof.
"""

from __future__ import annotations

import csv
import json
import os
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import Annotated

import typer

from safemip.formats.screen import rounded
from safemip.runtime.files import content_suffix
from tests.benchmarks import process
from tests.benchmarks.costs import costs
from tests.benchmarks.reference import Reference, disagreement, read_references
from tests.benchmarks.results import COLUMNS, Row, summary
from tests.benchmarks.solvers import CERTIFICATE, PROVEN, SOLVERS, Answer

_GRACE = 5.0
"""Seconds past the limit after which a solver is killed."""
_WARM_UP = Path(__file__).parents[2] / "instances" / "workshop.lp"


@dataclass(frozen=True)
class Race:
    solvers: list[str]
    limit: float
    check_limit: float
    seed: int | None
    extra_arguments: list[str]
    references: dict[str, Reference]
    symmetry: bool = False

    def run_model(self, model: Path) -> list[Row]:
        """The solvers take turns on one copy of the model."""
        with tempfile.TemporaryDirectory(prefix="safemip-race-") as folder:
            copy = Path(folder, f"model{content_suffix(model)}")
            seed = [] if self.seed is None else [str(self.seed)]
            staging = [sys.executable, "-m", "tests.benchmarks.staging", str(model), str(copy)]
            staged = process.run([*staging, *seed], timeout=600)
            if staged.code:
                raise typer.BadParameter(f"cannot stage {model}: {_last_line(staged.errors)}")
            facts = json.loads(staged.output)
            rows: dict[str, Row] = {}
            for solver in self.solvers:
                plain = rows.get("safemip")
                if solver == "safemip-proof" and plain and plain["status"] == "time_limit":
                    rows[solver] = _not_run(plain, solver)
                elif SOLVERS[solver].takes_integers or not facts["integers"]:
                    rows[solver] = self._run(_name(model), solver, copy, facts["maximize"])
            return list(rows.values())

    def _run(self, name: str, solver: str, model: Path, maximize: bool) -> Row:
        ours = solver.startswith("safemip")
        if prepare := SOLVERS[solver].prepare:
            prepare(model)
        command = SOLVERS[solver].command(model, f"{self.limit:g}")
        if self.symmetry and solver == "safemip-proof":
            command.append("--certify-symmetry")
        run = process.run(command + self.extra_arguments * ours, self.limit + _GRACE)
        answer = Answer("killed") if run.timed_out else SOLVERS[solver].answer(model, run)
        if run.timed_out and solver == "safemip-proof":
            answer = Answer("time_limit")  # A certificate is written in full after the limit.
        fault = disagreement(answer, self.references.get(name), maximize)
        if ours and answer.status in ("failed", "killed"):
            fault = f"{answer.status} with code {run.code}: {_last_line(run.errors)}"
        row = {
            "model": name,
            "solver": solver,
            "limit": f"{self.limit:g}",
            "status": answer.status,
            "seconds": f"{run.seconds:.3f}",
            "cpu_seconds": f"{run.cpu_seconds:.3f}",
            "megabytes": f"{run.megabytes:.0f}",
            "nodes": answer.nodes,
            "objective": "" if answer.objective is None else rounded(answer.objective),
            "dual_bound": "" if answer.dual_bound is None else rounded(answer.dual_bound),
            "fault": fault,
            "statistics": answer.statistics,
        }
        if solver == "safemip-proof" and answer.status in PROVEN:
            row |= self._check_certificate(model, answer.status)
        model.with_name(CERTIFICATE).unlink(missing_ok=True)
        return row

    def _check_certificate(self, model: Path, status: str) -> Row:
        proof = model.with_name(CERTIFICATE)
        if not proof.exists():
            return {} if status == "unbounded" else {"fault": "no certificate was written"}
        row = {"proof_megabytes": f"{proof.stat().st_size / 1e6:.2f}"}
        checkers = {"verify": [*process.SAFEMIP, "verify", str(proof), "--model", str(model)]}
        if shutil.which("viprchk") and _is_vipr(proof):
            checkers["viprchk"] = ["viprchk", str(proof)]
        for checker, command in checkers.items():
            run = process.run(command, self.check_limit)
            row[checker] = "killed" if run.timed_out else "invalid" if run.code else "valid"
            row[f"{checker}_seconds"] = f"{run.seconds:.3f}"
            if row[checker] == "invalid":
                row["fault"] = (
                    f"{checker} exits with {run.code}: {_last_line(run.output + run.errors)}"
                )
        return row


def _is_vipr(proof: Path) -> bool:
    with open(proof, encoding="ascii") as file:
        return next(line for line in file if not line.startswith("%")).startswith("VER")


def _not_run(plain: Row, solver: str) -> Row:
    """What was out of reach without a certificate counts as unsolved with one."""
    kept = {key: plain[key] for key in ("model", "limit", "seconds")}
    return kept | {
        "solver": solver,
        "status": "not_run",
        "megabytes": "0",
        "nodes": "",
        "fault": "",
    }


def _name(model: Path) -> str:
    return model.name[: model.name.lower().rindex(content_suffix(model))]


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2][:200]


def _models(folder: Path, patterns: list[str]) -> list[Path]:
    models = [path for path in sorted(folder.iterdir()) if content_suffix(path) in (".mps", ".lp")]
    for pattern in patterns:
        if not any(fnmatch(_name(model), pattern) for model in models):
            raise typer.BadParameter(f"no model in {folder} matches {pattern}")
    return [model for model in models if any(fnmatch(_name(model), p) for p in patterns)]


def _solvers(listed: str | None, certificate: bool) -> list[str]:
    installed = [name for name, solver in SOLVERS.items() if solver.is_installed()]
    chosen = (
        listed.split(",") if listed else [name for name in installed if name != "safemip-proof"]
    )
    for name in chosen:
        if name not in installed:
            raise typer.BadParameter(f"{name} is not among those installed: {', '.join(installed)}")
    return list(dict.fromkeys(chosen + ["safemip-proof"] * certificate))


def _rows(race: Race, models: list[Path], jobs: int) -> Iterator[Row]:
    process.run(SOLVERS["safemip"].command(_WARM_UP, "10"), timeout=60)
    pool = ThreadPoolExecutor(jobs)
    try:
        for future in as_completed([pool.submit(race.run_model, model) for model in models]):
            yield from future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def main(
    folder: Annotated[Path, typer.Argument(exists=True, file_okay=False, help="Holds the models.")],
    limit: Annotated[float, typer.Option(help="Seconds for each run.")] = 60,
    only: Annotated[str, typer.Option(help="Models by name or pattern, with commas.")] = "*",
    solvers: Annotated[
        str | None, typer.Option(help=f"Some of {', '.join(SOLVERS)}. Default: all installed.")
    ] = None,
    certificate: Annotated[
        bool, typer.Option("--certificate", help="Add safemip-proof, whose proofs are checked.")
    ] = False,
    symmetry: Annotated[
        bool, typer.Option("--certify-symmetry", help="Let those proofs use symmetry.")
    ] = False,
    check_limit: Annotated[float, typer.Option(help="Seconds for each check of a proof.")] = 300,
    jobs: Annotated[int, typer.Option(min=1, help="Runs at a time.")] = 1,
    shuffle: Annotated[
        int | None, typer.Option(help="Permute rows and columns by this seed.")
    ] = None,
    arguments: Annotated[str, typer.Option(help="More arguments for safemip solve.")] = "",
    out: Annotated[Path | None, typer.Option(help="A TSV file, written as the race goes.")] = None,
) -> None:
    """Race safemip against the peers on PATH, and check every answer."""
    entrants, references = _solvers(solvers, certificate), read_references(folder)
    race = Race(entrants, limit, check_limit, shuffle, shlex.split(arguments), references, symmetry)
    models, rows = _models(folder, only.split(",")), []
    if unknown := [_name(model) for model in models if _name(model) not in references]:
        print(f"no reference answer, so not checked: {', '.join(unknown)}")
    with open(out or os.devnull, "w", buffering=1, newline="", encoding="utf-8") as file:
        table = csv.DictWriter(file, COLUMNS, delimiter="\t", lineterminator="\n")
        table.writeheader()
        for row in _rows(race, models, jobs):
            rows.append(row)
            table.writerow(row)
            line = "{model:<22} {solver:<14} {status:<11} {seconds:>8} s {nodes:>9} nodes  {fault}"
            print(line.format(**row).rstrip(), flush=True)
    print("", *summary(rows), *costs(rows), sep="\n")
    raise typer.Exit(any(row["fault"] for row in rows if row["solver"].startswith("safemip")))


if __name__ == "__main__":
    typer.run(main)
