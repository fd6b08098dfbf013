"""Fixes a column whose work another column can take over at no greater cost.

Trade one for the other until the dominated column meets its bound. No row suffers, and the trade is
never stopped early if the dominating column `may_overshoot` and its steps keep it whole.
"""

from __future__ import annotations

from functools import cache

from safemip.search.presolve.arithmetic import Number, is_whole, ratio, sign_of
from safemip.search.presolve.dual.fixing import may_overshoot
from safemip.search.presolve.scouts.dominance_filter import DominanceFilter
from safemip.search.presolve.scouts.patterns import parallel_columns
from safemip.search.presolve.workspace import Workspace

_BASE_WORK = 2_000_000
_WORK_PER_ENTRY = 60


def fix_dominated_columns(model: Workspace) -> None:
    """Look for trades of one unit for one unit."""
    leading = model.scout.overshooting_moves(model.live_columns())
    if not leading:
        return
    guesses = DominanceFilter(model.view, leading)
    may_lead = cache(lambda move: may_overshoot(model, *_decode(move)))
    for leader, follower in guesses.trades(_BASE_WORK + _WORK_PER_ENTRY * model.entry_count):
        model.budget.check()
        if (
            _dominates(model, leader, follower)
            and not model.is_fixed(leader >> 1)
            and may_lead(leader)
            and _fix(model, leader >> 1, 1, *_decode(follower))
        ):
            guesses.retire(follower >> 1)


def _decode(move: int) -> tuple[int, int]:
    """A move's column and direction."""
    return move >> 1, 1 - 2 * (move & 1)


def _dominates(model: Workspace, leader: int, follower: int) -> bool:
    (j, step), (k, other_step) = _decode(leader), _decode(follower)
    if j == k:
        return False
    strong, weak = model.column(j), model.column(k)
    for i in strong | weak:
        change = step * strong.get(i, 0) - other_step * weak.get(i, 0)
        if change and model.sides[-sign_of(change)][i] is not None:
            return False
    return bool(step * model.cost[j] <= other_step * model.cost[k])


def _fix(model: Workspace, leader: int, rate: Number, j: int, sign: int) -> bool:
    """Fix a column at this bound, if the leader can move `rate` for each unit that it moves."""
    bound = model.bounds[sign][j]
    if bound is None or (model.integer[leader] and not (model.integer[j] and is_whole(rate))):
        return False
    model.tighten(j, -sign, bound)
    return True


def fix_parallel_columns(model: Workspace) -> None:
    """Among columns that are multiples of one another, trade for the cheapest in each direction."""
    for columns in parallel_columns(model.view):
        model.budget.check()
        if leading := model.scout.overshooting_moves(columns):
            scales = _multiples(model, columns)
            # Moves that raise the multiple of the common column lead one way, the rest the other.
            moves = [_decode(move) for move in leading if move >> 1 in scales]
            for direction in sorted({step * sign_of(scales[j]) for j, step in moves}):
                _trade_within(model, scales, direction)


def _multiples(model: Workspace, columns: list[int]) -> dict[int, Number]:
    """Those of the columns that are multiples of the first, each with its factor."""
    first = model.column(columns[0])
    row = next(iter(first))
    scales: dict[int, Number] = {}
    for j in columns:
        col = model.column(j)
        if col == first:
            scales[j] = 1
        elif col.keys() == first.keys() and all(
            a * first[row] == first[i] * col[row] for i, a in col.items()
        ):
            scales[j] = ratio(col[row], first[row])
    return scales


def _trade_within(model: Workspace, scales: dict[int, Number], direction: int) -> None:
    """Let the cheapest column that may overshoot take over the others' work in this direction."""
    order = sorted(
        (ratio(direction * model.cost[j], scale), model.integer[j], abs(scale), j)
        for j, scale in scales.items()
        if not model.is_fixed(j)
    )
    for place, (_, _, size, leader) in enumerate(order[:-1]):
        if may_overshoot(model, leader, direction * sign_of(scales[leader])):
            for _, _, other_size, j in order[place + 1 :]:
                _fix(model, leader, ratio(other_size, size), j, direction * sign_of(scales[j]))
            return
