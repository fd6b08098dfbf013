"""Moves an oracle's pair, which misses its equations, to points that meet them inside the cones.

A full Newton step meets the equations of its side. Where the pair is too near the boundary for
one, the steps aim at an earlier point of the central path, and then return as far as they can.
"""

from __future__ import annotations

import os
from dataclasses import dataclass, replace

import numpy as np

from safemip.conic.floats.batches import Array
from safemip.conic.floats.inequality_form import Form, Pair, Side
from safemip.conic.floats.newton_system import NewtonSystem, allows_qr, allows_steps
from safemip.runtime.budget import Budget

TRACE = os.environ.get("TRACE") == "2"

GOAL = 2e-9
"""The relative gap at which the steps end."""

_MOST_STEPS = 40
_LENGTHS = (1, 0.9, 0.75, 0.6, 0.45, 0.3, 0.2, 0.1, 0.03, 0.01, 0.001)
_NEARLY_ALL = 0.98
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Settled:
    feasible: dict[Side, list[Pair]]
    """For each side, pairs in which it seems feasible, the best first."""
    last: Pair


def settle(form: Form, pair: Pair, budget: Budget) -> Settled:
    found: dict[Side, list[Pair]] = {side: [] for side in Side}
    pair = replace(pair, s=_inside(form, pair.s), z=_inside(form, pair.z))
    degree, careful, idle = form.identity().sum(), False, 0
    gap, factor = np.inf, 1.0
    for _ in range(_MOST_STEPS if allows_steps(form) else 0):
        budget.check()
        try:
            system = NewtonSystem(form, pair, careful)
        except np.linalg.LinAlgError:
            if TRACE:
                print("  linalg")
            break
        size = max(abs(form.value(Side.PRIMAL, pair)), 1e-2)
        mu = max(factor * (system.center @ system.center), GOAL * size / 4) / degree
        step = system.step(pair, mu)
        primal, dual = _length(form, pair.s, step.s), _length(form, pair.z, step.z)
        pair = Pair(
            pair.u + primal * step.u,
            pair.s + primal * step.s,
            pair.z + dual * step.z,
            pair.w + dual * step.w,
        )
        met = [side for side in Side if _seems_feasible(form, side, pair)]
        for side in met:
            found[side].append(pair)
        earlier, gap = gap, _gap(form, found)
        if TRACE:
            print(
                f"  mu {mu * degree / size:.1e} {primal} {dual} {[int(s) for s in met]} gap {gap / size:.1e} {careful} miss {_miss(form.G.T, pair.z, form.E.T, pair.w, form.c):.1e}"
            )
        idle = 0 if gap < 0.7 * earlier or gap == np.inf else idle + 1
        if gap <= GOAL * size or idle > 3 or mu * degree > size:
            break
        if dual == 1 and Side.DUAL not in met and not careful and allows_qr(form):
            careful = True
        if len(met) == 2:
            factor = 0.1 if min(primal, dual) > 0.5 else 0.5
        else:
            factor = 10 if min(primal, dual) < 0.5 or min(primal, dual) == 1 else 1
    for side, sign in ((Side.PRIMAL, 1), (Side.DUAL, -1)):
        found[side].sort(key=lambda pair: sign * form.value(side, pair))
    return Settled(found, pair)


def _gap(form: Form, found: dict[Side, list[Pair]]) -> float:
    upper = min((form.value(Side.PRIMAL, pair) for pair in found[Side.PRIMAL]), default=np.inf)
    lower = max((form.value(Side.DUAL, pair) for pair in found[Side.DUAL]), default=-np.inf)
    return upper - lower


def _inside(form: Form, v: Array) -> Array:
    v = v.copy()
    for batch in form.batches:
        if not batch.is_inside(v[batch.places]):
            values = batch.eigenvalues(v[batch.places])
            floor = 1e-14 * np.abs(values).max(axis=1, keepdims=True) + 1e-30
            v[batch.places] += np.maximum(floor - 2 * values[:, :1], 0) * batch.identity()
    return v


def _length(form: Form, v: Array, step: Array) -> float:
    return next((t for t in _LENGTHS if form.is_inside(v + t / _NEARLY_ALL * step)), 0)


def _miss(G, z, E, w, c):
    sizes = abs(G) @ np.abs(z) + abs(E) @ np.abs(w) + np.abs(c)
    return (np.abs(G @ z + E @ w - c) / (sizes + 1e-3 * sizes.max(initial=0) + 1e-300)).max(
        initial=0
    )


def _seems_feasible(form: Form, side: Side, pair: Pair) -> bool:
    if side is Side.DUAL:
        return _miss(form.G.T, pair.z, form.E.T, pair.w, form.c) <= _ROUNDING
    miss = _miss(form.E, pair.u, form.E, 0 * pair.u, -form.f)
    return miss <= _ROUNDING and form.is_inside(form.G @ pair.u + form.h)
