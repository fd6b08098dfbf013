"""Where several points are sought, a node with a whole LP solution may still hold others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from safemip.bounds.float_lp import Doubles
from safemip.model.short_numbers import rationals
from safemip.proof.facts import Fact
from safemip.search.propagation.domain import Domain
from safemip.search.state.incumbent import Incumbent
from safemip.search.state.stage import Stage

_LARGEST = 2.0**50


class Side(NamedTuple):
    """A split between `floor` and `floor + 1`, and the side that has the LP's solution."""

    column: int
    floor: int
    is_up: bool


class Listing:
    def __init__(self, stage: Stage, domain: Domain, incumbent: Incumbent) -> None:
        self._stage, self._domain, self._incumbent = stage, domain, incumbent
        self._listed = np.array(stage.problem.listed, int)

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
        stage, incumbent, (lower, upper) = self._stage, self._incumbent, self._domain.bounds()
        if not (all(stage.problem.integer) and (lower == upper).all()):
            return None
        point = rationals(map(int, lower.tolist()))
        if not stage.problem.is_feasible(point):
            return None
        incumbent.offer(stage.restore(point), "lp")
        value = stage.problem.objective_value(point) - stage.problem.offset
        if incumbent.value is None or stage.from_original(incumbent.value) > value:
            return None  # A lazy row has refused it, and the proof needs that row.
        facts = [fact for side in self._domain.facts() for fact in side] if stage.log.active else ()
        return stage.log.derive_objective(value, [], facts)
