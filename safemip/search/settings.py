"""What a caller may ask of a solve."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flint import fmpq

from safemip.model.outcome import Snapshot
from safemip.model.problem import Point


@dataclass(frozen=True)
class Settings:
    """The options of `safemip.search.solver.solve`. The time limit is the `Budget`'s."""

    node_limit: int | None = None
    gap: fmpq | None = None
    """Stop once `relative_gap` is at most this."""
    start: Mapping[int, fmpq] | None = None
    """A guess at a good point, by column. It is repaired and checked like any other guess."""
    repair_start: bool = True
    """Whether to solve for the best continuous values that go with the start's integers."""
    certificate: Path | None = None
    observer: Callable[[Snapshot], bool | None] | None = None
    """Called with each incumbent, and a few times a second. A true result stops the solve."""
    workers: int = 1
    scheduler: Any = None
    """The address of a Dask scheduler, or a `distributed.Client`."""
    checkpoint: Path | None = None
    debug_point: Point | None = None
    """An optimal point. The first deduction that cuts it off raises `ProofError`."""
