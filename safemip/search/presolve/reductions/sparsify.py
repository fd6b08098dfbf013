"""Adds a multiple of an equation to another row where that cancels more entries than it creates."""

from __future__ import annotations

from safemip.search.presolve.reductions.substitution import cancel, stays_tame
from safemip.search.presolve.scouts.patterns import Overlaps, near_supersets
from safemip.search.presolve.workspace import Workspace

_BASE_WORK = 50_000
_WORK_PER_ENTRY = 3
_LONG_EQUATION = 12
_MAJORITY = 0.55


def sparsify(model: Workspace) -> None:
    limit = model.work + _BASE_WORK + _WORK_PER_ENTRY * model.entry_count
    overlaps = Overlaps(model.view)
    for source in sorted(model.equations(), key=model.row_size):
        if model.work > limit or not model.may_go_on():
            return
        if model.row_size(source) >= _LONG_EQUATION:
            for target, pivot in overlaps.majorities(source, _MAJORITY):
                # An equation is left as it is, as it may be a partition, and so a clique.
                is_shared = model.entry(target, pivot) and model.entry(source, pivot)
                if is_shared and not model.is_equation(target):
                    _cancel_if_tame(model, target, source, pivot)
        elif model.row_size(source) > 1:
            for target in near_supersets(model.view, source):
                if target != source:
                    _cancel_if_sparser(model, target, source)


def _cancel_if_sparser(model: Workspace, target: int, source: int) -> None:
    equation = model.row(source)
    row = {j: a for j in equation if (a := model.entry(target, j))}
    shared = list(row)
    model.work += len(equation)
    # Nearly every shared column must cancel, so one of the first two gives the multiple.
    for pivot in shared[:2]:
        cancelled = sum(row[j] * equation[pivot] == equation[j] * row[pivot] for j in shared)
        fill = len(equation) - len(shared)
        if cancelled + 1 >= len(equation) and cancelled > 2 * fill:
            _cancel_if_tame(model, target, source, pivot)
            return


def _cancel_if_tame(model: Workspace, target: int, source: int, pivot: int) -> None:
    if stays_tame(model, target, source, pivot):
        cancel(model, target, source, pivot)
        model.progress += 1
