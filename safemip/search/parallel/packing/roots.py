"""What a search knows at its root, as plain data: bounds, cuts, conflict rows and the LP's duals.

All of it holds at every node, for the points that beat the incumbent.
"""

from __future__ import annotations

import math

import numpy as np

from safemip.bounds.rows import Rows
from safemip.search.node_solver import NodeSolver
from safemip.search.parallel.packing.exact import Plain, check_columns


def pack_root(solver: NodeSolver) -> Plain:
    domain, relaxation = solver.domain, solver.relaxation
    cuts = range(relaxation.model_rows, relaxation.rows.count)
    conflicts = range(domain.model_constraints, domain.constraints.count)
    return {
        "bounds": [side.tolist() for side in domain.root.bounds()],
        "bound_facts": domain.root.facts(),
        "cuts": list(map(relaxation.rows.row, cuts)),
        "conflicts": list(map(domain.constraints.row, conflicts)),
        "duals": None if solver.root_duals is None else solver.root_duals.tolist(),
    }


def unpack_root(data: Plain, solver: NodeSolver) -> None:
    """Teach it all to a new solver of the same stage."""
    domain, relaxation = solver.domain, solver.relaxation
    count = solver.cutoff.stage.problem.num_cols
    for upper, values, facts in zip(
        (False, True), data["bounds"], data["bound_facts"], strict=True
    ):
        for column, value, fact in zip(range(count), values, facts, strict=True):
            if math.isfinite(value):
                domain.tighten(column, upper, value, fact)
    for columns, coefs, *_ in data["cuts"] + data["conflicts"]:
        check_columns(columns, count)
        if len(columns) != len(coefs):
            raise ValueError("a row has not one coefficient for each column")
    cuts = Rows()
    for cut in data["cuts"]:
        cuts.add_exact_row(*cut)
    relaxation.add_cuts(cuts)
    for columns, coefs, lhs, _, fact, _ in data["conflicts"]:
        domain.require(columns, coefs, lhs, fact)
    if data["duals"] is not None and len(data["duals"]) == relaxation.rows.count:
        solver.root_duals = np.array(data["duals"], np.float64)
    solver.root_is_stale = True
