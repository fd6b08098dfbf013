"""Seeks good feasible points of one program and of its dual, by ever more costly means."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from safemip.conic.guessing.facial_reduction import Reduction
from safemip.conic.guessing.float_attempts import NO_POINT, FloatAttempts
from safemip.conic.guessing.goals import Goal, Relaxed, Restricted
from safemip.conic.guessing.likely_faces import vanishing_faces
from safemip.conic.guessing.linear_cones import best_vertex, is_linear
from safemip.conic.guessing.near_dependence import recombined
from safemip.conic.guessing.restriction import Restriction
from safemip.conic.numerics.inequality_form import Side, unknowns_of
from safemip.conic.numerics.precise_path import Allowance, follow_precisely
from safemip.lp.vector import Vector


@dataclass(frozen=True)
class Aim:
    """What all pursuits for one program share."""

    is_reached: Callable[[], bool]
    allowance: Allowance
    guesses: bool = True
    """Whether to try faces that no ray has shown."""
    recombines: bool = True
    depth_left: int = 12
    """How many more times the program may be restricted."""


class Pursuit:
    """`other` is the goal of the dual of `own`'s program, if its points are wanted too."""

    def __init__(self, own: Goal, other: Goal | None, aim: Aim) -> None:
        self.own, self.aim, self.budget = own, aim, own.budget
        as_primal, as_dual = unknowns_of(own.program)
        self.side = Side.PRIMAL if as_primal <= as_dual else Side.DUAL
        self.wanted = [self.side, self.side.other] if other else [self.side]
        dual = other or Goal(own.program.dual(), own.budget)
        self.goals = {self.side: own, self.side.other: dual}
        self._is_uncertain = bool(own.witnessing.radius)
        self._is_exact_lp = is_linear(own.program) and not self._is_uncertain
        self._inner: Pursuit | None = None

    @cached_property
    def floats(self) -> FloatAttempts:
        return FloatAttempts(self.goals)

    def begin(self) -> Goal | None:
        """The first solve. Returns a goal that seems to have no feasible point."""
        if self._is_exact_lp:
            return self._solve_exactly()
        for side in self.wanted if self.aim.depth_left and not self._is_uncertain else ():
            if reduction := self.floats.plain_reduction(side):
                self._inner = inner = self._on_faces(side, reduction)
                doubted = inner.begin()
                return doubted and self.goals[side if doubted is inner.own else side.other]
        for goal in self.goals.values():
            if not goal.program.costs:
                self._offer_origin(goal)
        return self.floats.solve()

    def persist(self) -> None:
        """After `begin`."""
        if self._is_exact_lp or self.aim.is_reached():
            return
        if self._is_uncertain:
            for side in self.wanted:
                self.floats.keep_margins(side)
            return
        for side in sorted(self.wanted, key=lambda side: self.goals[side].is_met):
            if self._inner or self.aim.is_reached() or not self.aim.depth_left:
                break
            if reduction := self._recombination(side) or self.floats.examine(side):
                self._inner = self._on_faces(side, reduction)
                self._inner.begin()
        if self._inner:
            self._inner.persist()
        if not self.aim.is_reached():
            self.floats.solve()
        if not self.aim.is_reached():
            self._in_many_bits()

    def any_point(self) -> None:
        """For `own` alone, whatever its objective."""
        if self._is_exact_lp:
            self._solve_exactly()
        elif reduction := self.floats.plain_reduction(self.side) or self.floats.examine(self.side):
            if self.aim.depth_left:
                self._on_faces(self.side, reduction).any_point()
        elif not self.aim.is_reached() and not self._is_uncertain:
            self._in_many_bits()

    def _offer_origin(self, aimless: Goal) -> None:
        """With no objective on one side, the origin is optimal on the other."""
        [other] = (goal for goal in self.goals.values() if goal is not aimless)
        other.offer_exact(Vector([0] * other.program.columns))

    def _solve_exactly(self) -> Goal | None:
        for goal in (self.goals[side] for side in self.wanted):
            if (vertex := best_vertex(goal.program, self.budget)) is None:
                goal.blame(NO_POINT)
                return goal
            goal.offer_exact(vertex)
        return None

    def _recombination(self, side: Side) -> Reduction | None:
        """It has the whole cones for faces, and no ray."""
        goal = self.goals[side]
        program = goal.program
        with suppress(np.linalg.LinAlgError):
            if self.aim.recombines and (sums := recombined(goal.witnessing.equations)):
                faces = [None for _ in (*program.column_cones, *program.row_cones)]
                return Restriction(program, faces, self.budget, sums), Vector([0] * program.rows)
        return None

    def _on_faces(self, side: Side, reduction: Reduction) -> Pursuit:
        restriction, ray = reduction
        relaxed = Relaxed(self.goals[side.other], *reduction) if side.other in self.wanted else None
        aim = replace(self.aim, recombines=any(ray.numerators), depth_left=self.aim.depth_left - 1)
        return Pursuit(Restricted(self.goals[side], restriction), relaxed, aim)

    def _in_many_bits(self) -> None:
        """A side that stays infeasible may have a point without the entries that vanish there."""
        ends = follow_precisely(self.goals[Side.PRIMAL].program, self.aim.allowance, self.budget)
        missed = [
            (self.goals[side], end)
            for side, end in ends.items()
            if side in self.wanted
            and not (end.seems_feasible and self.goals[side].offer(end.point, end.bits))
        ]
        for goal, end in missed if self.aim.guesses else ():
            cones = [*goal.program.column_cones, *goal.program.row_cones]
            for faces in vanishing_faces(cones, end.log_ratios):
                if not self.aim.is_reached():
                    part = Restricted(goal, Restriction(goal.program, faces, self.budget))
                    inner = Pursuit(part, None, replace(self.aim, guesses=False))
                    if inner.begin() is not part:
                        inner.persist()
