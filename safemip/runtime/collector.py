"""A rest for Python's cycle collector while millions of lasting objects are made."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 50_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """Its passes over the rows of a large model free nothing, and cost more than the work."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if gc.get_count()[0] > _MANY and not gc.get_freeze_count():
            gc.freeze()  # Together these move all to the oldest generation, with no pass over it.
            gc.unfreeze()
        if enabled:
            gc.enable()
