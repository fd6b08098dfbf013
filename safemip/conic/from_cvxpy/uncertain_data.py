"""Refuses a radius where moving the program's data would not cover moving the problem's.

A sum of terms of one sign moves by no larger a share than its terms do, and keeps its sign. A sum
that cancels can move by any share, and so can the factor of a matrix. The radius never changes
what the program is.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from flint import fmpq

from safemip.model.errors import ModelError

_has_radius = ContextVar("has_radius", default=False)


@contextmanager
def within(radius: fmpq | None) -> Iterator[None]:
    if radius is not None and radius >= 1:
        raise ModelError("the radius of a CVXPY problem must be under 1, so that signs are kept")
    token = _has_radius.set(bool(radius))
    try:
        yield
    finally:
        _has_radius.reset(token)


def need_exact_data(subject: str, advice: str) -> None:
    if _has_radius.get():
        raise ModelError(f"a radius cannot cover {subject}: {advice}")
