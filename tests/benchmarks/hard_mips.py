"""Writes the models on which splits of single columns stall, with their answers, for the race.

python -m tests.benchmarks.hard_mips FOLDER
"""

from __future__ import annotations

import sys
from dataclasses import replace
from pathlib import Path

from safemip.formats.models import write_problem
from tests.search.lattice.families import known

SIZES = {
    "congruences": (7, 15, 40),
    "empty_knapsack": (6, 15, 40),
    "subset_sum": (30, 40, 50),
    "market_split": (4, 5, 6),
    "market_halves": (3, 4, 5),
    "market_share": (3, 4, 5),
    "logarithms": (8, 14, 20),
    "lights_out": (10, 15, 20),
    "odd_charge": (30, 100, 300),
    "planted_parities": (100, 200, 400),
    "hidden_block": (10, 30, 50),
    "empty_tube": (4, 12, 30),
    "skewed_corner": (4, 12, 20),
}


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    lines = ["name\tstatus\tobjective"]
    for family, sizes in SIZES.items():
        for size in sizes:
            problem, status, objective = known(family, size, seed=1)
            named = replace(
                problem,
                col_names=[f"x{j}" for j in range(problem.num_cols)],
                row_names=[f"r{i}" for i in range(problem.num_rows)],
            )
            write_problem(named, folder / f"{family}-{size}.mps")
            if status:
                lines.append(f"{family}-{size}\t{status}\t{'' if objective is None else objective}")
    (folder / "reference.tsv").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
