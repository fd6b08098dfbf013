"""Where several points are sought, a node with a whole LP solution may still hold others."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from safemip.bounds.float_lp import Doubles
from safemip.model.numbers import double_above
from safemip.model.short_numbers import rationals
from safemip.proof.facts import Fact
from safemip.search.propagation.domain import Domain
from safemip.search.state.shortlist import Shortlist
from safemip.search.state.stage import Stage

_LARGEST = 2.0**50


class Side(NamedTuple):
    """A split between `floor` and `floor + 1`, and the side that has the LP's solution."""

    column: int
    floor: int
    is_up: bool


class Keys:
    """Finds the list's entry for the values of one stage's listed columns."""

    def __init__(self, stage: Stage, shortlist: Shortlist) -> None:
        self._stage, self._shortlist = stage, shortlist
        self._places, self._fixed = stage.held_places()

    def key(self, lower: Sequence[Any], upper: Sequence[Any]) -> tuple[int, ...] | None:
        """That of all points within these whole bounds, if they have the same."""
        key = []
        for j in self._shortlist.problem.listed or ():
            if (k := self._places.get(j)) is None:
                key.append(int(self._fixed[j].value))
            elif lower[k] is None or lower[k] != upper[k]:
                return None
            else:
                key.append(int(lower[k]))
        return tuple(key)

    def to_beat(self, lower: Sequence[Any], upper: Sequence[Any]) -> fmpq | None:
        """No point within these bounds is wanted unless its `cost'x` is below this."""
        key, shortlist = self.key(lower, upper), self._shortlist
        value = shortlist.to_beat if key is None else shortlist.to_beat_for(key)
        return None if value is None else self._stage.from_original(value)


class Listing:
    """The domain's current node."""

    def __init__(self, stage: Stage, domain: Domain, shortlist: Shortlist) -> None:
        self._stage, self._domain, self._shortlist = stage, domain, shortlist
        self._keys = Keys(stage, shortlist)
        self._listed = np.array(stage.problem.listed, int)
        self.has_others = len(self._listed) < sum(stage.problem.integer)
        """Whether some integers tell no points apart, so that a key may have a tree of its own."""

    def to_beat(self) -> float:
        """If the node's points have one key, a bound that would close it, and else infinity."""
        lower, upper = self._domain.bounds()
        if (lower[self._listed] < upper[self._listed]).any():
            return math.inf
        return double_above(self._keys.to_beat(lower.tolist(), upper.tolist()))

    def is_known(self, x: Doubles) -> bool:
        """Whether the list seems to have a point with the listed values of `x`."""
        whole = np.rint(np.nan_to_num(x))
        is_whole = (abs(x - whole)[self._listed] < 1e-6).all()
        return bool(is_whole) and self._keys.key(*[whole.tolist()] * 2) in self._shortlist

    def split_near(self, x: Doubles) -> Side | None:
        """A split next to the whole point `x`, unless the listed columns are fixed."""
        lower, upper = (bounds[self._listed] for bounds in self._domain.bounds())
        values = np.rint(np.nan_to_num(x[self._listed])).clip(lower, upper)
        is_open = (lower < upper) & (abs(values) < _LARGEST)
        if not is_open.any():
            return None
        k = (is_open * (1 + (values != 0))).argmax()  # A column in use tells propagation the most.
        is_at_top = bool(values[k] == upper[k])
        return Side(int(self._listed[k]), int(values[k]) - is_at_top, is_at_top)

    def close_point(self) -> Fact | None:
        """If the node is one whole point, offer that, and bound the node by its value."""
        stage, (lower, upper) = self._stage, self._domain.bounds()
        if not (all(stage.problem.integer) and (lower == upper).all()):
            return None
        point = rationals(map(int, lower.tolist()))
        if not stage.problem.is_feasible(point):
            return None
        self._shortlist.offer(stage.restore(point), "lp")
        value = stage.problem.objective_value(point) - stage.problem.offset
        if (to_beat := self._keys.to_beat(point, point)) is None or value < to_beat:
            return None  # A lazy row has refused it, and the proof needs that row.
        facts = [fact for side in self._domain.facts() for fact in side] if stage.log.active else ()
        return stage.log.derive_objective(value, [], facts)
