"""Continuous columns that are whole at every vertex, once the integer columns are."""

from __future__ import annotations

from safemip.search.presolve.workspace import Workspace


def mark_integers_at_vertices(model: Workspace) -> None:
    """Mark a continuous column as integer if every bound and row that can stop it is whole."""
    for j in model.scout.lone_continuous_columns():
        if not model.may_go_on():
            return
        if not model.integer[j] and is_whole_at_vertices(model, j):
            model.make_integer(j)
            model.progress += 1


def is_whole_at_vertices(model: Workspace, j: int) -> bool:
    return all(
        bounds[j] is None or type(bounds[j]) is int for bounds in model.bounds.values()
    ) and all(model.is_whole_when_tight(j, i) for i in model.column(j))
