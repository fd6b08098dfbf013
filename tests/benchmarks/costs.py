"""What rigour costs in a race: safe bounds, exact LPs, writing certificates and checking them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator

from tests.benchmarks.results import Row, by_solver, is_solved, mean_seconds, shifted_geometric_mean

_TAIL = 5  # A model is named if its certificate multiplies the time by more.


def costs(rows: list[Row]) -> Iterator[str]:
    groups = by_solver(rows)
    plain, proofs = groups.get("safemip", []), groups.get("safemip-proof", [])
    yield from _search(plain)
    yield from _writing(plain, proofs)
    yield from _checking(plain, proofs)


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
    solved = {run["model"]: run for run in plain if is_solved(run)}
    if with_proof := [run for run in proofs if run["model"] in solved]:
        before, after = mean_seconds(solved.values()), mean_seconds(with_proof)
        yield (
            f"on the {len(solved)} solved models a certificate takes the mean "
            f"from {before:.2f} s to {after:.2f} s: {after / before - 1:+.0%}"
        )
    for run in with_proof:
        before, after = mean_seconds([solved[run["model"]]]), mean_seconds([run])
        if not is_solved(run):
            yield f"{run['model']} takes {before:.1f} s, and with a certificate passes the limit"
        elif after > _TAIL * max(before, 1):
            yield f"{run['model']} takes {before:.1f} s, and {after:.1f} s with a certificate"


def _checking(plain: list[Row], proofs: list[Row]) -> Iterator[str]:
    checked = {run["model"]: run for run in proofs if run.get("verify_seconds")}
    if solves := [run for run in plain if run["model"] in checked]:
        sizes = [float(run["proof_megabytes"]) for run in checked.values()]
        yield (
            f"the {len(sizes)} certificates have {sum(sizes):.0f} MB, at most {max(sizes):.0f}; "
            f"verify takes {_mean_check(checked.values(), 'verify'):.2f} s "
            f"where a solve without one takes {mean_seconds(solves):.2f} s"
        )
    if slow := [run for run in proofs if float(run.get("viprchk_seconds") or 0) > 1]:
        yield (
            f"on the {len(slow)} certificates that take viprchk over a second, verify takes "
            f"{_mean_check(slow, 'verify'):.2f} s and viprchk {_mean_check(slow, 'viprchk'):.2f} s"
        )


def _mean_check(runs: Iterable[Row], checker: str) -> float:
    return shifted_geometric_mean(float(run[f"{checker}_seconds"]) for run in runs)
