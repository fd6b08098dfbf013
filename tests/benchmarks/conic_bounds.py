"""Encloses a folder of conic models, verifies each certificate, and compares with `reference.tsv`.

python -m tests.benchmarks.conic_bounds FOLDER [NAME ...]

Exits with 1 if a certificate is rejected, or if a status contradicts the reference.
"""

from __future__ import annotations

import json
import math
import tempfile
import time
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from statistics import median
from typing import Annotated
from unittest import mock

import typer
from flint import fmpq

from safemip.conic.conic_bounds import Inquest
from safemip.conic.numerics import oracles
from safemip.conic.reading.any_model import read_any
from safemip.runtime.budget import Budget
from tests.benchmarks.process import SAFEMIP, run
from tests.benchmarks.reference import read_table

_SLOWEST_TO_REPEAT = 20
_ROUNDS = 3


@dataclass
class Row:
    name: str
    status: str
    lower: Fraction | None
    upper: Fraction | None
    peer_width: float
    seconds: float
    verify_seconds: float
    megabytes: float
    is_valid: bool
    is_off: bool = False
    """Whether the published value lies outside by more than a unit of its last digit."""
    extra_cost: float = math.nan

    @property
    def width(self) -> float:
        if self.lower is None or self.upper is None:
            return math.inf
        return float((self.upper - self.lower) / max(1, (abs(self.lower) + abs(self.upper)) / 2))

    def __str__(self) -> str:
        ends = (
            f"{math.nan if end is None else float(end):.12g}" for end in (self.lower, self.upper)
        )
        figures = self.width, self.peer_width, self.seconds, self.verify_seconds, self.megabytes
        shown = (f"{figure:.2g}" for figure in (*figures, self.extra_cost))
        remark = "INVALID" if not self.is_valid else "published value is off" * self.is_off
        return "\t".join([self.name, self.status, *ends, *shown, remark])


def measure(path: Path, known: dict[str, str], limit: float) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof")
        options = ["--json", "--certificate", str(proof), "--time-limit", str(limit)]
        solved = run([*SAFEMIP, "bounds", str(path), *options], 2 * limit)
        checked = run([*SAFEMIP, "verify", str(proof), "--model", str(path), "--json"], 2 * limit)
        size = proof.stat().st_size / 1e6 if proof.exists() else 0
    found, verdict = json.loads(solved.output), json.loads(checked.output or "{}")
    ends = [found[end] and Fraction(found[end]) for end in ("lower", "upper")]
    is_valid = verdict.get("valid") and all(verdict[e] == found[e] for e in ("lower", "upper"))
    is_valid = bool(is_valid) and found["status"] in ("unknown", known["status"])
    peer, times = float(known["vsdp_width"] or "inf"), (solved.seconds, checked.seconds)
    row = Row(known["name"], found["status"], *ends, peer, *times, size, is_valid)
    if known["published"]:
        value = Fraction(known["published"])
        unit = Fraction(10) ** Decimal(known["published"]).as_tuple().exponent
        row.is_off = (row.lower is not None and value + unit < row.lower) or (
            row.upper is not None and value - unit > row.upper
        )
    return row


def extra_cost(path: Path) -> float:
    """All other work over the oracle's, in a warm process. NaN unless one solve was enough."""
    program, solves, ratios = read_any(path), [], []

    def timed(oracle):
        def answer(form, budget):
            started = time.perf_counter()
            found = oracle(form, budget)
            solves.append(time.perf_counter() - started)
            return found

        return answer

    timers = {name: timed(getattr(oracles, name)) for name in ("with_clarabel", "with_qics")}
    with mock.patch.multiple(oracles, **timers):
        for _ in range(1 + _ROUNDS):
            solves.clear()
            started, inquest = time.perf_counter(), Inquest(program, fmpq())
            inquest.run(Budget())
            inquest.enclosure()
            if len(solves) != 1:
                return math.nan
            ratios.append((time.perf_counter() - started) / solves[0] - 1)
    return median(ratios[1:])


def summary(rows: list[Row]) -> str:
    finite = [row for row in rows if row.width < math.inf]
    shared = [row for row in rows if row.peer_width < math.inf]
    costs = [row.extra_cost for row in rows if not math.isnan(row.extra_cost)]
    lines = [f"{len(finite)} of {len(rows)} have two finite ends"]
    if shared:
        ours, theirs = (median(r.width for r in shared), median(r.peer_width for r in shared))
        lines.append(
            f"on the {len(shared)} that VSDP encloses, the median width is {ours:.2g} against "
            f"{theirs:.2g}, and the largest is {max(row.width for row in shared):.2g}"
        )
    if costs:
        lines.append(f"one solve was enough on {len(costs)}: median extra cost {median(costs):.2f}")
    times = [row.seconds for row in rows]
    return "\n".join([*lines, f"seconds: median {median(times):.1f}, most {max(times):.1f}"])


def main(
    folder: Path, names: Annotated[list[str] | None, typer.Argument()] = None, limit: float = 120
) -> None:
    print("name\tstatus\tlower\tupper\twidth\tVSDP\tseconds\tverify\tMB\textra cost")
    rows = []
    for known in read_table(folder / "reference.tsv"):
        if not names or known["name"] in names:
            path = next(folder.glob(known["name"] + ".*"))
            rows.append(row := measure(path, known, limit))
            if row.seconds < _SLOWEST_TO_REPEAT:
                row.extra_cost = extra_cost(path)
            print(row, flush=True)
    print(summary(rows))
    raise typer.Exit(0 if all(row.is_valid for row in rows) else 1)


if __name__ == "__main__":
    typer.run(main)
