"""Restates an inequality that holds whole partitions, in which exactly one of some binaries is 1.

Adding a multiple of a partition's equation moves all its coefficients alike. With the worst at
zero the row's least activity is exact, and its coefficients can be tightened in full. With the
best at zero its greatest activity is, which propagation and covers need. So it takes both in turn.
"""

from __future__ import annotations

from collections import defaultdict

from safemip.search.presolve.reductions.single_rows import clip_row
from safemip.search.presolve.scouts.patterns import near_supersets
from safemip.search.presolve.workspace import Workspace

_BASE_WORK = 50_000
_WORK_PER_ENTRY = 2


class Partitions:
    """A step that restates each row once."""

    def __init__(self) -> None:
        self._done: set[int] = set()

    def __call__(self, model: Workspace) -> None:
        limit = model.work + _BASE_WORK + _WORK_PER_ENTRY * model.entry_count
        held: dict[int, list[int]] = defaultdict(list)
        if not any(map(model.only_side, model.live_rows())):
            return
        for source in model.equations():
            if model.work < limit and model.may_go_on() and _is_partition(model, source):
                for target in near_supersets(model.view, source):
                    if model.only_side(target) and target not in self._done:
                        held[target].append(source)
        limit += _WORK_PER_ENTRY * model.entry_count
        for target, sources in held.items():
            if model.work > limit or not model.may_go_on():
                return
            self._done.add(target)
            _restate(model, target, _disjoint(model, sources))


def _is_partition(model: Workspace, i: int) -> bool:
    side = model.lhs[i]
    return (
        side in (1, -1)
        and model.row_size(i) > 2
        and all(a == side and model.is_binary(j) for j, a in model.row(i).items())
    )


def _disjoint(model: Workspace, sources: list[int]) -> list[int]:
    taken: set[int] = set()
    kept = []
    for source in sources:
        if taken.isdisjoint(members := model.row(source)):
            taken.update(members)
            kept.append(source)
    return kept


def _restate(model: Workspace, target: int, sources: list[int]) -> None:
    """Any multiple of an equation may be added, so only the gain rests on the pattern."""
    sign, size = model.only_side(target), model.row_size(target)
    for source in sources:
        _shift(model, target, source, sign, is_best=False)
    clip_row(model, target)
    if model.only_side(target):
        for source in sources:
            _shift(model, target, source, sign, is_best=True)
    model.progress += model.row_size(target) < size


def _shift(model: Workspace, target: int, source: int, sign: int, is_best: bool) -> None:
    """Put the best or the worst member at zero."""
    shares = [sign * a * model.entry(target, j) for j, a in model.row(source).items()]
    model.work += len(shares)
    if constant := max(shares) if is_best else min(shares):
        model.add_multiple(target, source, -sign * constant)
