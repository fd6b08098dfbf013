"""Float oracles that lie. Each takes the honest one, a form, a budget and a source of chance."""

from contextlib import contextmanager
from dataclasses import fields, replace
from unittest import mock

import numpy as np

from safemip.conic.numerics import oracles
from safemip.conic.numerics.inequality_form import Side


def _changed(answer, change):
    parts = {field.name: change(getattr(answer.pair, field.name)) for field in fields(answer.pair)}
    return replace(answer, pair=replace(answer.pair, **parts))


def _noisy(v, size, rng):
    return v + size * (1 + np.abs(v)) * rng.standard_normal(v.shape)


def noise(honest, form, budget, rng):
    size = 10.0 ** rng.integers(-16, 3)
    return _changed(honest(form, budget), lambda v: _noisy(v, size, rng))


def other_objective(honest, form, budget, rng):
    return honest(replace(form, c=_noisy(form.c, 10.0 ** rng.integers(-9, 1), rng)), budget)


def other_sides(honest, form, budget, rng):
    size = 10.0 ** rng.integers(-9, 1)
    return honest(replace(form, h=_noisy(form.h, size, rng), f=_noisy(form.f, size, rng)), budget)


def wider_cones(honest, form, budget, rng):
    """Its points are better than the optimum, and just outside."""
    return honest(replace(form, h=form.h + 10.0 ** rng.integers(-9, 1) * form.identity()), budget)


def false_status(honest, form, budget, rng):
    answer = honest(form, budget)
    others = [side for side in (None, *Side) if side is not answer.infeasible]
    return replace(answer, infeasible=others[rng.integers(2)])


def not_finite(honest, form, budget, rng):
    value = rng.choice([np.nan, np.inf, -np.inf])
    answer = _changed(honest(form, budget), lambda v: np.where(rng.random(v.shape) < 0.2, value, v))
    return replace(answer, infeasible=(None, *Side)[rng.integers(3)])


def extreme(honest, form, budget, rng):
    sizes = [0, -1, 1e-320, 1e-160, 1, 1e30, 1e160, 1e305]
    return _changed(honest(form, budget), lambda v: v * rng.choice(sizes))


def failing(honest, form, budget, rng):
    errors = [ValueError, ZeroDivisionError, MemoryError, np.linalg.LinAlgError, BaseException]
    raise errors[rng.integers(len(errors))]("the oracle gives up")


def fickle(honest, form, budget, rng):
    """Honest half of the time, so that the later stages are lied to as well."""
    if rng.random() < 0.5:
        return honest(form, budget)
    return _STEADY[rng.integers(len(_STEADY))](honest, form, budget, rng)


_STEADY = (
    noise,
    other_objective,
    other_sides,
    wider_cones,
    false_status,
    not_finite,
    extreme,
    failing,
)
LIARS = {liar.__name__: liar for liar in (*_STEADY, fickle)}


@contextmanager
def oracle(liar=None, seed=0):
    """Clarabel, through that liar if one is named. It also stands in for the slow-loading QICS."""
    honest, rng = oracles.with_clarabel, np.random.default_rng(seed)

    def answer(form, budget):
        return honest(form, budget) if liar is None else LIARS[liar](honest, form, budget, rng)

    with mock.patch.multiple(oracles, with_clarabel=answer, with_qics=answer):
        yield
