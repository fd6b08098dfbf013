"""The table of a race, with one row for each run, and the figures drawn from it."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Iterator

COLUMNS = (
    *("model", "solver", "limit", "status", "seconds", "cpu_seconds", "megabytes", "nodes"),
    *("objective", "dual_bound", "fault"),
    *("proof_megabytes", "verify", "verify_seconds", "viprchk", "viprchk_seconds", "statistics"),
)
Row = dict[str, str]


def is_solved(row: Row) -> bool:
    proven = row["status"] in ("optimal", "infeasible", "unbounded")
    return proven and not row["fault"] and float(row["seconds"]) <= float(row["limit"])


def shifted_geometric_mean(seconds: Iterable[float], shift: float = 1.0) -> float:
    return math.exp(statistics.fmean(math.log(value + shift) for value in seconds)) - shift


def mean_seconds(runs: Iterable[Row]) -> float:
    """An unsolved model counts as the limit."""
    return shifted_geometric_mean(
        float(run["seconds" if is_solved(run) else "limit"]) for run in runs
    )


def by_solver(rows: Iterable[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row["solver"], []).append(row)
    return groups


def summary(rows: list[Row]) -> Iterator[str]:
    """Each solver's number solved and mean time."""
    yield f"{'solver':<14} {'solved':>9} {'mean s':>8} {'peak MB':>8} {'faults':>7}"
    for solver, runs in by_solver(rows).items():
        solved = f"{sum(map(is_solved, runs))}/{len(runs)}"
        mean = mean_seconds(runs)
        peak = max(float(run["megabytes"]) for run in runs)
        faults = sum(bool(run["fault"]) for run in runs)
        yield f"{solver:<14} {solved:>9} {mean:>8.2f} {peak:>8.0f} {faults:>7}"
    for checker in ("verify", "viprchk"):
        if runs := [row for row in rows if row.get(checker)]:
            valid = sum(run[checker] == "valid" for run in runs)
            mean = shifted_geometric_mean(float(run[f"{checker}_seconds"]) for run in runs)
            yield f"{checker} accepted {valid}/{len(runs)} certificates in a mean of {mean:.2f} s"
    for row in rows:
        if row["fault"]:
            yield f"{row['solver']} on {row['model']}: {row['fault']}"
