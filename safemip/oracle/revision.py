"""An LP from the basis of a similar one, and where possible with its simplex's pricing weights."""

from __future__ import annotations

import numpy as np

from safemip.bounds.float_lp import FloatLp, Statuses
from safemip.oracle import simplex
from safemip.oracle.cold_start import FOR_LP, ColdStart
from safemip.runtime.budget import Budget


def solve_from(
    basis: Statuses, lp: FloatLp, floats: simplex.DualSimplex | None, budget: Budget
) -> tuple[int, simplex.DualSimplex]:
    """An `LpStatus`, and the simplex that ended with it: `floats`, if that holds `lp` already."""
    if floats is None:
        floats = simplex.DualSimplex(lp)
    if not np.array_equal(floats.get_basis(), basis):
        floats.set_basis(basis)
    return ColdStart(floats, len(lp.value), lambda: lp, FOR_LP, budget).solve(), floats


def revise(floats: simplex.DualSimplex, old: FloatLp, new: FloatLp, sources: list[int]) -> bool:
    """`sources` has the old row behind each new one, or -1. False if `floats` cannot follow.

    It follows changes of bounds and costs, removed rows, and rows that are added at the end.
    """
    count = len(sources) - sources.count(-1)
    kept = np.array(sources[:count], np.intp)
    if len(old.cost) != len(new.cost) or (np.diff(kept, prepend=-1) <= 0).any():
        return False
    if (old.lhs[kept] != new.lhs[:count]).any() or (old.rhs[kept] != new.rhs[:count]).any():
        return False
    floats.keep_rows(np.bincount(kept, minlength=len(old.lhs)))
    if count < len(sources):
        first = new.start[count]
        start = new.start[count:] - first
        floats.add_rows(
            new.lhs[count:], new.rhs[count:], start, new.index[first:], new.value[first:]
        )
    for j in np.flatnonzero((old.lower != new.lower) | (old.upper != new.upper)).tolist():
        floats.set_bounds(j, new.lower[j], new.upper[j])
    if (old.cost != new.cost).any():
        floats.set_costs(new.cost)
    return True
