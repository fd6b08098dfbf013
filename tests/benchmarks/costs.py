"""What rigour costs in a race: safe bounds, exact LPs, writing certificates and checking them."""

from __future__ import annotations

import json
from collections.abc import Iterator

from tests.benchmarks.results import Row, by_solver, is_solved, mean_seconds, shifted_geometric_mean


def costs(rows: list[Row]) -> Iterator[str]:
    groups = by_solver(rows)
    plain, proofs = groups.get("safemip", []), groups.get("safemip-proof", [])
    yield from _search(plain)
    yield from _writing(plain, proofs)
    yield from _checking(proofs)


def _search(runs: list[Row]) -> Iterator[str]:
    """Totals over all runs that searched a tree, solved or not."""
    reports = [
        (int(run["nodes"]), json.loads(run["statistics"])) for run in runs if run["statistics"]
    ]
    trees = [
        (nodes, report) for nodes, report in reports if "safe_bound" in report.get("seconds", {})
    ]
    nodes = sum(nodes for nodes, _ in trees)
    if nodes:
        safe = sum(report["seconds"]["safe_bound"] for _, report in trees)
        search = sum(report["seconds"]["search"] for _, report in trees)
        exact = sum(report["counts"]["exact_lps"] for _, report in trees)
        yield f"safe bounds took {safe / search:.1%} of the search time"
        yield f"{exact} of {nodes} nodes needed an exact LP"


def _writing(plain: list[Row], proofs: list[Row]) -> Iterator[str]:
    solved = {run["model"] for run in plain if is_solved(run)}
    if with_proof := [run for run in proofs if run["model"] in solved]:
        before = mean_seconds(run for run in plain if run["model"] in solved)
        after = mean_seconds(with_proof)
        yield (
            f"on the {len(solved)} solved models a certificate takes the mean "
            f"from {before:.2f} s to {after:.2f} s: {after / before - 1:+.0%}"
        )


def _checking(proofs: list[Row]) -> Iterator[str]:
    if slow := [run for run in proofs if float(run.get("viprchk_seconds") or 0) > 1]:
        ours, theirs = (
            shifted_geometric_mean(float(run[f"{checker}_seconds"]) for run in slow)
            for checker in ("verify", "viprchk")
        )
        yield (
            f"on the {len(slow)} certificates that take viprchk over a second, "
            f"verify takes {ours:.2f} s and viprchk {theirs:.2f} s"
        )
