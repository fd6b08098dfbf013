"""Columns without cost that can be projected out, losing no point and no objective value."""

from __future__ import annotations

from safemip.search.presolve.arithmetic import SIGNS
from safemip.search.presolve.reductions.integrality import follows_row
from safemip.search.presolve.workspace import Workspace


def project_costless_column(model: Workspace, j: int) -> None:
    """Remove the column if no row resists it in one direction, or if it is one row's slack."""
    for sign in SIGNS:
        if not model.locks(j, sign, 1):
            bound = model.bounds[sign][j]
            if bound is None:
                model.project_out(j)
            else:
                model.remove_at(j, bound)
            return
    if len(model.cols[j]) == 1 and follows_row(model, j, next(iter(model.cols[j]))):
        model.project_out(j)
