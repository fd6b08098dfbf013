"""What a search knows at its root, as plain data: bounds, cuts, conflict rows and the LP's duals.

All of it holds at every node, for the points that beat the incumbent.
"""

from __future__ import annotations

import math

import numpy as np

from safemip.bounds.rows import Rows
from safemip.search.bounding.engine import Engine
from safemip.search.packing.exact import Plain, check_columns


def pack_root(engine: Engine) -> Plain:
    domain, relaxation = engine.domain, engine.relaxation
    cuts = range(relaxation.model_rows, relaxation.rows.count)
    conflicts = range(engine.constraints.model_count, engine.constraints.reasons.count)
    return {
        "bounds": [side.tolist() for side in domain.root.bounds()],
        "bound_facts": domain.root.facts(),
        "cuts": list(map(relaxation.rows.row, cuts)),
        "conflicts": list(map(engine.constraints.reasons.row, conflicts)),
        "duals": None if (duals := engine.root_duals) is None else duals.tolist(),
    }


def unpack_root(data: Plain, engine: Engine) -> None:
    """Teach it all to a new engine of the same stage."""
    domain, relaxation = engine.domain, engine.relaxation
    count = engine.cutoff.stage.problem.num_cols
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
    engine.cutoff.stage.pool.adopt(cuts)
    relaxation.add_cuts(cuts)
    for columns, coefs, lhs, _, fact, _ in data["conflicts"]:
        engine.constraints.require(domain, columns, coefs, lhs, fact)
    if data["duals"] is not None and len(data["duals"]) == relaxation.rows.count:
        engine.root_duals = np.array(data["duals"], np.float64)
    engine.root_is_stale = True
