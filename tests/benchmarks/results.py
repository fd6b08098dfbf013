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


def gap(row: Row) -> float:
    """The distance from bound to point over the larger of them, at most 1 and so without either."""
    if is_solved(row):
        return 0.0
    if row["fault"] or not (row.get("objective") and row.get("dual_bound")):
        return 1.0
    point, bound = float(row["objective"]), float(row["dual_bound"])
    return min(1.0, abs(point - bound) / (max(abs(point), abs(bound)) or 1))


def by_solver(rows: Iterable[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row["solver"], []).append(row)
    return groups


def summary(rows: list[Row]) -> Iterator[str]:
    """Each solver's number solved, mean time, number with a point and mean gap."""
    yield f"{'solver':<14} {'solved':>9}   mean s  peak MB  faults  points  mean gap"
    for solver, runs in by_solver(rows).items():
        solved = f"{sum(map(is_solved, runs))}/{len(runs)}"
        mean = mean_seconds(runs)
        peak = max(float(run["megabytes"]) for run in runs)
        faults = sum(bool(run["fault"]) for run in runs)
        points = sum(bool(run.get("objective")) for run in runs)
        ends = f"{points:>7} {statistics.fmean(map(gap, runs)):>9.1%}"
        yield f"{solver:<14} {solved:>9} {mean:>8.2f} {peak:>8.0f} {faults:>7} {ends}"
    for checker in ("verify", "viprchk"):
        if runs := [row for row in rows if row.get(checker)]:
            valid = sum(run[checker] == "valid" for run in runs)
            mean = shifted_geometric_mean(float(run[f"{checker}_seconds"]) for run in runs)
            yield f"{checker} accepted {valid}/{len(runs)} certificates in a mean of {mean:.2f} s"
    for row in rows:
        if row["fault"]:
            yield f"{row['solver']} on {row['model']}: {row['fault']}"
