"""Draws the number of models solved against time from the tables of `race`. Needs matplotlib.

python -m tests.benchmarks.plot RESULTS.tsv... --out solved.svg
"""

from __future__ import annotations

from fnmatch import fnmatch
from pathlib import Path
from typing import Annotated

import typer

from tests.benchmarks.costs import costs
from tests.benchmarks.reference import read_table
from tests.benchmarks.results import Row, by_solver, is_solved, summary

_LABELS = {
    "safemip-proof": "safemip, writing a certificate",
    "scip": "exact SCIP",
    "soplex": "exact SoPlex",
    "qsopt": "QSopt_ex",
    "highs": "HiGHS (floating point)",
}


def draw(rows: list[Row], out: Path, title: str) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    limit = max(float(row["limit"]) for row in rows)
    first = min(float(row["seconds"]) for row in rows)
    groups = by_solver(rows)
    for solver, runs in groups.items():
        times = sorted(float(run["seconds"]) for run in runs if is_solved(run))
        counts = [*range(len(times) + 1), len(times)]
        style = "--" if solver == "highs" else "-"
        label = f"{_LABELS.get(solver, solver)}: {len(times)}"
        axes.step([first, *times, limit], counts, style, where="post", label=label)
    total = max(map(len, groups.values()))
    axes.set(xscale="log", xlim=(first, limit), ylim=(0, total * 1.02), title=title)
    axes.set(xlabel="seconds, whole process", ylabel=f"models solved, of {total}")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend(loc="best")
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "safemip"}):
        figure.savefig(out, metadata={"Date": None})


def main(
    tables: Annotated[list[Path], typer.Argument(exists=True, help="TSV files of races.")],
    out: Annotated[Path | None, typer.Option(help="The SVG file to write.")] = None,
    title: str = "",
    only: Annotated[str, typer.Option(help="Models by name or pattern, with commas.")] = "*",
) -> None:
    """Sum up races, and draw them as one."""
    rows = [row for table in tables for row in read_table(table)]
    rows = [row for row in rows if any(fnmatch(row["model"], name) for name in only.split(","))]
    if not rows:
        raise typer.BadParameter(f"no model in the tables matches {only}")
    print(*summary(rows), *costs(rows), sep="\n")
    if out:
        draw(rows, out, title)


if __name__ == "__main__":
    typer.run(main)
