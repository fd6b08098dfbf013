"""Moves an oracle's pair, which misses its equations, to points that meet them inside the cones.

A full Newton step meets the equations of its side. Where the pair is too near the boundary for
one, it is put back to an earlier point of the central path, and then returns as far as it can.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from safemip.conic.numerics.batches import Array
from safemip.conic.numerics.inequality_form import Form, Pair, Side
from safemip.conic.numerics.newton_system import NewtonSystem, allows_qr, allows_steps
from safemip.runtime.budget import Budget

_GOAL = 2e-9
"""The relative gap at which the steps end."""
_LEAST_SIZE = 1e-2
_SETBACKS = (1, 1e2, 1e5)
_STEPS_TO_FEASIBILITY = 6
_MOST_STEPS = 25
_LENGTHS = ((1, 1.02), (0.9, 0.98), (0.7, 0.85), (0.5, 0.65), (0.3, 0.4), (0.1, 0.14), (0.02, 0.03))
"""Each with the length at which the point must still be inside."""
_ROUNDING = 1e-13


class Settling:
    def __init__(self, form: Form, pair: Pair, budget: Budget) -> None:
        self.form, self.budget = form, budget
        self.feasible: dict[Side, list[Pair]] = {side: [] for side in Side}
        """For each side, pairs in which it seems feasible, the best first."""
        self.best = pair
        """The last pair in which both sides seem feasible, or else the oracle's."""
        self._degree = max(float(form.identity().sum()), 1)
        size = max(abs(form.value(Side.PRIMAL, pair)), _LEAST_SIZE)
        self._least_mu = _GOAL * size / 4 / self._degree
        self._careful = False
        mu = max(abs(float(pair.s @ pair.z)) / self._degree, self._least_mu)
        for setback in _SETBACKS if allows_steps(form) else ():
            with suppress(np.linalg.LinAlgError):
                if found := self._to_feasibility(_centred(form, pair, mu * setback), mu * setback):
                    self._to_optimality(found)
            if self.best is not pair:
                break

    def _to_feasibility(self, pair: Pair, mu: float) -> Pair | None:
        for _ in range(_STEPS_TO_FEASIBILITY):
            pair, length = self._moved(pair, self._system(pair).step(pair, mu))
            if self._keep(pair, length):
                return pair
            if length < 0.1:
                break
        return None

    def _to_optimality(self, pair: Pair) -> None:
        idle, is_feasible, length = 0, True, 1.0
        for _ in range(_MOST_STEPS):
            if (gap := self._gap()) <= 4 * self._least_mu * self._degree or idle > 3:
                return
            system = self._system(pair)
            mu, predicted = system.center @ system.center / self._degree, None
            if is_feasible and length > 0.3:
                predicted = system.step(pair, 0)
                ahead, _ = self._moved(pair, predicted)
                mu *= np.clip((ahead.s @ ahead.z / (mu * self._degree)) ** 2, 0.01, 1)
            pair, length = self._moved(pair, system.step(pair, max(mu, self._least_mu), predicted))
            is_feasible = self._keep(pair, 1)
            idle = 0 if self._gap() < 0.7 * gap else idle + 1

    def _system(self, pair: Pair) -> NewtonSystem:
        self.budget.check()
        return NewtonSystem(self.form, pair, self._careful)

    def _moved(self, pair: Pair, step: Pair) -> tuple[Pair, float]:
        """Each side goes as far as it can. Also returns the shorter length."""
        p, d = (self._length(pair.part(side), step.part(side)) for side in Side)
        moved = pair.u + p * step.u, pair.s + p * step.s, pair.z + d * step.z, pair.w + d * step.w
        return Pair(*moved), min(p, d)

    def _length(self, v: Array, step: Array) -> float:
        """A short step stops well before the boundary, or the next would be shorter still."""
        return next((t for t, far in _LENGTHS if self.form.is_inside(v + far * step)), 0)

    def _keep(self, pair: Pair, length: float) -> bool:
        """Whether both sides seem feasible. If a full step fell short, the next takes more care."""
        form = self.form
        of_dual, of_primal = (_ROUNDING * sizes for sizes in form.sizes(pair))
        met = {
            Side.PRIMAL: np.all(np.abs(form.E @ pair.u + form.f) <= of_primal)
            and form.is_inside(form.G @ pair.u + form.h),
            Side.DUAL: np.all(np.abs(form.G.T @ pair.z + form.E.T @ pair.w - form.c) <= of_dual),
        }
        for side, sign in ((Side.PRIMAL, 1), (Side.DUAL, -1)):
            if met[side]:
                self.feasible[side].append(pair)
                self.feasible[side].sort(key=lambda p: sign * form.value(side, p))
        if all(met.values()):
            self.best = pair
        elif length == 1 and allows_qr(form):
            self._careful = True
        return all(met.values())

    def _gap(self) -> float:
        if not all(self.feasible.values()):
            return np.inf
        upper, lower = (self.form.value(side, self.feasible[side][0]) for side in Side)
        return upper - lower


def _centred(form: Form, pair: Pair, mu: float) -> Pair:
    """The pair with `s z = mu` that has the same difference, once both are brought to one scale."""
    s, z = np.empty_like(pair.s), np.empty_like(pair.z)
    ratio = np.sqrt((np.linalg.norm(pair.s) + np.sqrt(mu)) / (np.linalg.norm(pair.z) + np.sqrt(mu)))
    for batch in form.batches:
        places = batch.places
        values, rebuilt = batch.spectrum(pair.s[places] / ratio - pair.z[places] * ratio)
        large = (np.abs(values) + np.sqrt(values**2 + 4 * mu)) / 2
        small = np.maximum(
            mu / large, 1e-15 * large.max(axis=1, keepdims=True) * (values.shape[1] > 1)
        )
        s[places] = rebuilt(np.where(values > 0, large, small)) * ratio
        z[places] = rebuilt(np.where(values > 0, small, large)) / ratio
    return replace(pair, s=s, z=z)
