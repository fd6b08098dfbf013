"""How much faster several workers are than one, and what a task costs the coordinator.

    python -m tests.benchmarks.scaling FOLDER_OR_MODEL... --workers 2

A model counts if one worker solves it in `--least` to `--limit` seconds and over 1,000 nodes.
Exits with 1 if the answers differ, or the mean speed-up falls short of `--wanted`.
"""

from __future__ import annotations

import json
from pathlib import Path
from statistics import geometric_mean, median
from typing import Annotated, Any

import typer

from safemip.runtime.files import content_suffix
from tests.benchmarks import process

_LEAST_NODES = 1000
_HEADING = (
    "model                  s alone   s shared  speed-up  nodes x   CPU x  idle s"
    "  tasks  ms/task     feeds"
)


def _models(paths: list[Path]) -> list[Path]:
    files = [
        file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])
    ]
    return [file for file in files if content_suffix(file) in (".mps", ".lp")]


def _solve(model: Path, workers: int, limit: float) -> tuple[process.Finished, dict[str, Any]]:
    options = ["--json", "--quiet", "--workers", str(workers), "--time-limit", str(limit)]
    run = process.run([*process.SAFEMIP, "solve", str(model), *options], limit + 60)
    return run, json.loads(run.output or '{"status": "crashed"}')


def _coordination(answer: dict[str, Any]) -> tuple[int, float, float]:
    """The tasks, the coordinator's seconds for each, and the workers that it could then feed."""
    counts, seconds = answer["statistics"]["counts"], answer["statistics"]["seconds"]
    tasks, cost = counts.get("tasks", 0), seconds.get("coordination", 0)
    return (tasks, cost / tasks, seconds["workers"] / cost) if tasks else (0, 0.0, 0.0)


def main(
    paths: list[Path],
    workers: Annotated[int, typer.Option(min=2)] = 2,
    least: Annotated[float, typer.Option(help="Leave out models that take fewer seconds.")] = 10,
    limit: Annotated[float, typer.Option(help="Seconds for each run.")] = 120,
    wanted: Annotated[float, typer.Option(help="The least mean speed-up.")] = 1.6,
) -> None:
    """Solve each model with one worker and with several, one run at a time."""
    print(_HEADING)
    speed_ups, costs, differ = [], [], False
    for model in _models(paths):
        alone, first = _solve(model, 1, limit)
        if alone.code or alone.seconds < least or first["nodes"] <= _LEAST_NODES:
            continue
        shared, second = _solve(model, workers, 2 * limit)
        name = model.name.split(".")[0]
        if any(first[key] != second.get(key) for key in ("status", "objective")):
            print(f"{name:<20} ends as {second['status']} {second.get('objective')}", flush=True)
            differ = True
            continue
        tasks, cost, feeds = _coordination(second)
        speed_ups.append(alone.seconds / shared.seconds)
        costs += [(cost, feeds)] if tasks else []
        print(
            f"{name:<20} {alone.seconds:>9.1f} {shared.seconds:>10.1f} {speed_ups[-1]:>9.2f}"
            f" {second['nodes'] / first['nodes']:>8.2f}"
            f" {shared.cpu_seconds / alone.cpu_seconds:>7.2f}"
            f" {second['statistics']['seconds'].get('idle', 0):>7.1f}"
            f" {tasks:>6} {1000 * cost:>8.1f} {feeds:>9.0f}",
            flush=True,
        )
    mean = geometric_mean(speed_ups) if speed_ups else 0
    print(f"{len(speed_ups)} models, geometric mean speed-up {mean:.2f}")
    if costs:
        cost, feeds = map(median, zip(*costs, strict=True))
        print(f"median {1000 * cost:.1f} ms a task, which would feed about {feeds:.0f} workers")
    raise typer.Exit(differ or mean < wanted)


if __name__ == "__main__":
    typer.run(main)
