"""A model may not change while it is being solved, since the search would not see the change."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from safemip.model.errors import ModelError

ADVICE = "stop the solve, then change the model and solve it again"

# One entry for each running solve. It is kept outside the model, so that no copy or pickle has it.
_frozen: list[int] = []


@contextmanager
def frozen(model: object) -> Iterator[None]:
    _frozen.append(id(model))
    try:
        yield
    finally:
        _frozen.remove(id(model))


def require_unfrozen(model: object) -> None:
    if _frozen and id(model) in _frozen:
        raise ModelError(f"a model cannot be changed while it is being solved: {ADVICE}")
