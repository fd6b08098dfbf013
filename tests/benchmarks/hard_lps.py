"""Writes the ill-conditioned LPs, and their reference.tsv, into a folder for the race.

python -m tests.benchmarks.hard_lps FOLDER
"""

from __future__ import annotations

from functools import partial
from pathlib import Path

import typer
from flint import fmpq

from safemip.formats import write_problem
from tests.lp import ill_conditioned as family


def _runge(x: fmpq) -> fmpq:
    return 1 / (1 + 25 * (2 * x - 1) ** 2)


def _root(x: fmpq) -> fmpq:
    """The square root of `1 + x`, to 60 decimals."""
    return fmpq(((1 + x) * 10**120).floor().isqrt(), 10**60)


MODELS = {
    "lanes-3x100": partial(family.restarting_lanes, 3, 100, 3),
    "lanes-4x500": partial(family.restarting_lanes, 4, 500, 2),
    "lanes-haste-2x200": partial(family.restarting_lanes, 2, 200, 3, haste=2),
    "ruin-500": partial(family.gamblers_ruin, 500, 3),
    "ruin-2000": partial(family.gamblers_ruin, 2000, 2),
    "cascade-40x10": partial(family.failure_cascade, 40, 10, 3),
    "cascade-100x20": partial(family.failure_cascade, 100, 20, 2),
    "mixing-300": partial(family.slow_mixing, 300, 3, 30),
    "mixing-1000": partial(family.slow_mixing, 1000, 2, 20),
    "visits-600": lambda: family.visits(family.slow_mixing(600, 3, 15)),
    "fit-root-16": partial(family.polynomial_fit, _root, 16, 201),
    "fit-root-30": partial(family.polynomial_fit, _root, 30, 401),
    "fit-runge-40": partial(family.polynomial_fit, _runge, 40, 301),
    "quotient-6": partial(family.rational_fit, 6, 200, True),
    "quotient-10-infeasible": partial(family.rational_fit, 10, 200, False),
    "intervals-7": partial(family.rounding_intervals, 7, 4000, 53, True),
    "intervals-12": partial(family.rounding_intervals, 12, 1000, 100, True),
    "intervals-10-infeasible": partial(family.rounding_intervals, 10, 2000, 80, False),
    "delsarte-64-12": partial(family.delsarte, 64, 12),
    "delsarte-120-10": partial(family.delsarte, 120, 10),
    "delsarte-120-30": partial(family.delsarte, 120, 30),
    "delsarte-200-40": partial(family.delsarte, 200, 40),
    "delsarte-ternary-80-20": partial(family.delsarte, 80, 20, 3),
    "delsarte-64ary-60-20": partial(family.delsarte, 60, 20, 64),
    "delsarte-127-3-infeasible": partial(family.delsarte, 127, 3, more_than=2**120),
    "hilbert-30": partial(family.hilbert, 30),
    "hilbert-80": partial(family.hilbert, 80),
    "moments-15": partial(family.moments, 15, 300),
    "moments-12-infeasible": partial(family.moments, 12, 200, "infeasible"),
    "moments-12-unbounded": partial(family.moments, 12, 200, "unbounded"),
    "range-60": partial(family.beyond_range, 60, 400),
    "range-300": partial(family.beyond_range, 300, 400),
}


def main(folder: Path) -> None:
    """Write the ill-conditioned LPs and their answers."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["name\tstatus\tobjective"]
    for name, make in MODELS.items():
        problem, status, objective = make()
        write_problem(problem, folder / f"{name}.lp")
        lines.append(f"{name}\t{status}\t{'' if objective is None else objective}")
    (folder / "reference.tsv").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    typer.run(main)
