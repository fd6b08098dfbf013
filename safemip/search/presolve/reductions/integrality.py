"""Integrality that a row passes on from its other columns."""

from __future__ import annotations

from safemip.search.presolve.workspace import Workspace


def mark_implied_integers(model: Workspace) -> None:
    """Mark continuous columns that an equation makes whole. A certificate cannot follow this."""
    pending = [i for i in model.equations() if model.continuous_column(i) >= 0]
    while pending and model.may_go_on():
        i = pending.pop()
        j = model.continuous_column(i)
        if j >= 0 and model.is_whole_when_tight(j, i):
            model.make_integer(j)
            model.progress += 1
            pending += filter(model.is_equation, model.column(j))
