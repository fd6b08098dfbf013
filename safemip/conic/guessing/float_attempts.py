"""The attempts in doubles at a feasible point of a program and at one of its dual."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from safemip.conic.exactness.moving_columns import NoPlay
from safemip.conic.guessing.facial_reduction import Reducer, Reduction
from safemip.conic.guessing.goals import Goal
from safemip.conic.guessing.plain_rays import plain_rays
from safemip.conic.numerics.batches import Array
from safemip.conic.numerics.boundary import Alternative, alternative, homogeneous
from safemip.conic.numerics.inequality_form import Layout, Pair, Side
from safemip.conic.numerics.newton_steps import Settling
from safemip.conic.numerics.oracles import answers
from safemip.lp.vector import Vector
from safemip.model.numbers import nearest_double
from safemip.verify.verification import Rejected

_SHARES_OF_THE_INSIDE = (1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1)
_MARGIN_FACTORS = (1.2, 2, 5, 30)
_FLOORS = (0, 1e-6, 1e-3)

NO_POINT = "seems to have no feasible point, but no ray was found to prove that"
_NO_SOLVE = "is beyond the floating-point solvers, by its size or by its numbers"
_NO_FACE = "seems to have no point inside its cones, and no rational face was found to hold one"
_NO_MARGIN = "seems to have no point that keeps clear of its cones' boundaries by the radius"


class FloatAttempts:
    def __init__(self, goals: dict[Side, Goal]) -> None:
        self.goals, self.budget = goals, goals[Side.PRIMAL].budget
        self.layout = Layout(goals[Side.PRIMAL].program)
        self.form = self.layout.form
        self.start: Pair | None = None
        """The last answer of an oracle that took the program to have an optimum."""
        self._answers = answers(self.form, self.budget)

    def solve(self) -> Goal | None:
        """With the next oracle, if one is left. Returns a goal that seems to have no point."""
        if (answer := next(self._answers, None)) is None:
            for goal in () if self.start else self.goals.values():
                goal.blame(_NO_SOLVE)
            return None
        if answer.infeasible is not None:
            self.goals[answer.infeasible].blame(NO_POINT)
            return self.goals[answer.infeasible]
        self.start = answer.pair
        value = self.layout.costs @ self.layout.point(Side.PRIMAL, answer.pair)
        for goal in self.goals.values():
            goal.expect(value + nearest_double(goal.program.offset))
        settled = Settling(self.form, answer.pair, self.budget)
        for side in Side:
            self._offer_first(side, settled.feasible[side] or [answer.pair])
        return None

    def plain_reduction(self, side: Side) -> Reduction | None:
        rays = plain_rays(self.goals[side].program, *self.layout.data(side))
        return self._reducer(side).by_one_of(rays)

    def examine(self, side: Side) -> Reduction | None:
        """Offer a point inside the cones, or else find the faces that all points lie on."""
        goal = self.goals[side]
        for found in self._alternatives(side):
            point, ray = found.pair.part(side), found.pair.part(side.other)
            if found.scale > found.gain and self.form.is_inside(point - ray):
                inside = found.pair.times(1 / found.scale)
                shares = _SHARES_OF_THE_INSIDE if self.start else (1,)
                if self._offer_first(side, [inside.mixed(self.start or inside, t) for t in shares]):
                    return None
            elif found.gain > max(found.scale, 1e-3 * np.abs(ray).max(initial=0)):
                goal.blame(NO_POINT)
                return None
            else:
                goal.blame(_NO_FACE)
                if reduction := self._reduction(side, found.pair):
                    return reduction
        return None

    def keep_margins(self, side: Side) -> None:
        """Jansson's method: solve again with the cones moved inwards by what the data can move."""
        goal, pair, room = self.goals[side], self.start, 0 * self.form.h
        if pair is None:
            return
        with suppress(NoPlay, Rejected):
            for factor in _MARGIN_FACTORS:
                partner = self._partner(side, pair)
                needed = goal.witnessing.room_needed(self._point(side, pair), partner)
                room = np.maximum(room, factor * self.layout.in_cone(side, needed))
                shifted = self.form.shifted(side, room)
                answer = next(answers(shifted, self.budget), None)
                if answer is None or answer.infeasible is not None:
                    break
                pair = (
                    Settling(shifted, answer.pair, self.budget).feasible[side] or [answer.pair]
                )[0]
                if side is Side.DUAL:
                    pair = replace(pair, z=pair.z + room)
                if goal.offer(self._point(side, pair), partner=partner):
                    return
        goal.blame(_NO_MARGIN)

    def _alternatives(self, side: Side) -> Iterator[Alternative]:
        """The second is more accurate."""
        question = homogeneous(self.form, side)
        answer = next(answers(question, self.budget), None)
        if answer is not None and answer.infeasible is None:
            yield alternative(self.form, side, answer.pair)
            if (better := Settling(question, answer.pair, self.budget).best) is not answer.pair:
                yield alternative(self.form, side, better)

    def _reduction(self, side: Side, pair: Pair) -> Reduction | None:
        point, ray, reducer = pair.part(side), pair.part(side.other), self._reducer(side)
        unit = np.abs(ray).max(initial=0) * self.form.identity()
        floors = (self.layout.entries(side.other, point + floor * unit) for floor in _FLOORS)
        guess, entries = self.layout.point(side.other, pair), self.layout.entries(side.other, ray)
        return reducer.by_one_of(reducer.rays_near(guess, entries, floors))

    def _reducer(self, side: Side) -> Reducer:
        return Reducer(self.goals[side].program, self.goals[side.other].program, self.budget)

    def _offer_first(self, side: Side, pairs: list[Pair]) -> bool:
        """Of many that fail, most are skipped."""
        tried = [pair for k, pair in enumerate(pairs) if k & (k - 1) == 0 or k >= len(pairs) - 2]
        goal = self.goals[side]
        return any(goal.offer(self._point(side, p), partner=self._partner(side, p)) for p in tried)

    def _point(self, side: Side, pair: Pair) -> Vector:
        return Vector.of_doubles(np.nan_to_num(self.layout.point(side, pair)))

    def _partner(self, side: Side, pair: Pair) -> Array:
        return self.layout.entries(side, pair.part(side.other))
