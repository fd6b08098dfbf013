"""Puts a model where the solvers read it: plain, since not all of them decompress.

Run as a process of its own, so that the memory it takes is not counted against a solver.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path

from safemip.formats import read_problem, write_problem
from safemip.formats.source import Source
from tests.families import shuffled


def stage(model: Path, copy: Path, seed: int | None) -> dict[str, bool]:
    problem = read_problem(model)
    if seed is None:
        copy.write_text(Source(model).text, encoding="utf-8")
    else:
        write_problem(shuffled(problem, seed), copy)
    return {"integers": any(problem.integer), "maximize": problem.maximize}


if __name__ == "__main__":
    seed = int(sys.argv[3]) if len(sys.argv) > 3 else None
    print(json.dumps(stage(Path(sys.argv[1]), Path(sys.argv[2]), seed)))
