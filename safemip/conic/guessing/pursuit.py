"""Seeks good feasible points of one program and of its dual, by ever more costly means."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from flint import fmpq

from safemip.conic.floats.batches import Array
from safemip.conic.floats.boundary import Alternative, alternative, homogeneous
from safemip.conic.floats.inequality_form import Form, Layout, Pair, Side, unknowns_of
from safemip.conic.floats.oracles import Answer, answers
from safemip.conic.floats.precise_path import follow_precisely
from safemip.conic.floats.settling import Settling
from safemip.conic.guessing.cone_faces import vanishing_faces
from safemip.conic.guessing.facial_reduction import reduction
from safemip.conic.guessing.goals import Goal
from safemip.conic.guessing.linear_cones import best_vertex, is_linear
from safemip.conic.guessing.restriction import Restriction
from safemip.conic.witnesses.moving_columns import NoPlay
from safemip.lp.vector import Vector
from safemip.verify.verification import Rejected


def T(*a):
    if os.environ.get("TRACE"):
        print(f"{time.process_time():.2f}", *a, flush=True)


_SHARES_OF_THE_INSIDE = (1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1)
_MARGIN_FACTORS = (1.2, 2, 5, 30)


class Pursuit:
    """`other` is the goal of the dual of `own`'s program."""

    def __init__(self, own: Goal, other: Goal) -> None:
        self.own, self.other, self.budget = own, other, own.budget
        self.is_exact_lp = is_linear(own.program) and not own.witnessing.radius
        as_primal, as_dual = unknowns_of(own.program)
        self.side = Side.PRIMAL if as_primal <= as_dual else Side.DUAL
        self.goals = {self.side: own, self.side.other: other}
        self._start: Pair | None = None

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.goals[Side.PRIMAL].program)

    @cached_property
    def _answers(self) -> Iterable[Answer]:
        return answers(self.layout.form, self.budget)

    def first_solve(self) -> Goal | None:
        """Returns a goal that seems to have no feasible point."""
        for goal in self.goals.values():
            if self.is_exact_lp:
                _offer_vertex(goal)
            elif not goal.program.constants:
                goal.offer(Vector([0] * goal.program.columns))
        if self.is_exact_lp:
            return next((goal for goal in (self.own, self.other) if not goal.is_met), None)
        answer = next(iter(self._answers), None)
        T("solved", answer and answer.infeasible)
        if answer is not None and answer.infeasible is not None:
            return self.goals[answer.infeasible]
        self._follow(answer)
        return None

    def persist(self, is_enough: Callable[[], bool]) -> None:
        """After `first_solve`."""
        if self.is_exact_lp or is_enough():
            return
        if self.own.witnessing.radius:
            for side in Side:
                self._keep_margins(side)
            return
        for side in sorted(Side, key=lambda side: self.goals[side].is_met):
            if (found := self._examine(side)) is not None:
                restricted = self.goals[side].restricted(found[0])
                inner = Pursuit(restricted, self.goals[side.other].relaxed(*found))
                inner.first_solve()
                inner.persist(is_enough)
                return
            if is_enough():
                return
        for answer in self._answers:
            self._follow(answer)
        if not is_enough():
            self._in_many_bits(is_enough)

    def _in_many_bits(self, is_enough: Callable[[], bool]) -> None:
        ends = follow_precisely(self.goals[Side.PRIMAL].program, self.budget)
        T("precise", [e.seems_feasible for e in ends.values()])
        missed = [
            (self.goals[side], end)
            for side, end in ends.items()
            if not (end.seems_feasible and self.goals[side].offer(end.point, end.bits))
        ]
        for goal, end in missed:
            cones = [*goal.program.column_cones, *goal.program.row_cones]
            for faces in vanishing_faces(cones, end.log_ratios):
                if is_enough():
                    return
                T("vanishing", [f and f.kept for f in faces])
                inner = for_points(goal.restricted(Restriction(goal.program, faces, self.budget)))
                inner.first_solve()
                inner.persist(is_enough)

    def any_point(self) -> None:
        """For `own` alone."""
        if self.is_exact_lp:
            _offer_vertex(self.own)
        elif (found := self._examine(self.side)) is not None:
            for_points(self.own.restricted(found[0])).any_point()

    def _follow(self, answer: Answer | None) -> None:
        if answer is None or answer.infeasible is not None:
            return
        settled = Settling(self.layout.form, answer.pair, self.budget)
        T("settled")
        self._start = answer.pair
        for side in Side:
            r = self._offer_first(side, [*settled.feasible[side], answer.pair])
            T("offered", side, r)

    def _offer_first(self, side: Side, pairs: list[Pair]) -> bool:
        """Of many that fail, most are skipped."""
        tried = [pair for k, pair in enumerate(pairs) if k & (k - 1) == 0 or k >= len(pairs) - 2]
        goal = self.goals[side]
        return any(goal.offer(self._point(side, p), partner=self._partner(side, p)) for p in tried)

    def _point(self, side: Side, pair: Pair) -> Vector:
        return Vector.of_doubles(np.nan_to_num(self.layout.point(side, pair)))

    def _partner(self, side: Side, pair: Pair) -> Array:
        return self.layout.entries(side, pair.part(side.other))

    def _keep_margins(self, side: Side) -> None:
        """Jansson's method: solve again with the cones moved inwards by what the data can move."""
        goal, pair = self.goals[side], self._start
        room = np.zeros(len(self.layout.form.h))
        with suppress(NoPlay, Rejected):
            for factor in _MARGIN_FACTORS:
                if pair is None or (goal.is_met and factor == _MARGIN_FACTORS[0] and 0):
                    return
                partner = self._partner(side, pair)
                needed = goal.witnessing.room_needed(self._point(side, pair), partner)
                room = np.maximum(room, factor * self.layout.in_cone(side, needed))
                shifted = self.layout.form.shifted(side, room)
                answer = next(answers(shifted, self.budget), None)
                if answer is None or answer.infeasible is not None:
                    return
                pairs = [*Settling(shifted, answer.pair, self.budget).feasible[side][:1], answer.pair]
                pair = pairs[0] if side is Side.PRIMAL else replace(pairs[0], z=pairs[0].z + room)
                if goal.offer(self._point(side, pair), partner=partner):
                    return

    def _examine(self, side: Side) -> tuple[Restriction, Vector] | None:
        """Offer a point inside the cones, or else find the faces that all points lie on."""
        form, goal = self.layout.form, self.goals[side]
        found = self._alternative(form, side)
        T("alternative", side, found and (found.scale, found.gain))
        if found is None:
            return None
        point, ray = found.pair.part(side), found.pair.part(side.other)
        if found.scale <= found.gain:
            goal.obstacle = (
                goal.obstacle or "seems to have no feasible point, or only very large ones"
            )
            return None
        if form.is_inside(point - ray):
            inside = found.pair.times(1 / found.scale)
            shares = _SHARES_OF_THE_INSIDE if self._start else (1,)
            r = self._offer_first(side, [inside.mixed(self._start or inside, t) for t in shares])
            T("inside", r)
            return None
        guess, entries = self.layout.point(side.other, found.pair), self.layout.entries
        exact = reduction(
            goal.program,
            self.goals[side.other].program,
            guess,
            entries(side.other, ray),
            entries(side.other, point),
            self.budget,
        )
        T(
            "reduction",
            exact and (exact[0].program.column_cones[:3], exact[0].program.row_cones[:3]),
        )
        goal.obstacle = goal.obstacle or (
            "has no point inside its cones, and none was found on their boundary"
            if exact
            else "seems to have no point inside its cones, and no rational face was found to hold one"
        )
        return exact

    def _alternative(self, form: Form, side: Side) -> Alternative | None:
        question = homogeneous(form, side)
        answer = next(answers(question, self.budget), None)
        if answer is None:
            return None
        return alternative(form, side, Settling(question, answer.pair, self.budget).best)


def for_points(goal: Goal) -> Pursuit:
    return Pursuit(goal, Goal(goal.program.dual(), fmpq(), lambda _: None, goal.budget))


def _offer_vertex(goal: Goal) -> None:
    if (vertex := best_vertex(goal.program, goal.budget)) is not None:
        goal.offer(vertex)
