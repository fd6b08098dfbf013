"""What a caller may ask of a solve."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flint import fmpq

from safemip.model.errors import ModelError
from safemip.model.outcome import Snapshot
from safemip.model.problem import Point, Problem

if TYPE_CHECKING:
    from safemip.lp.warm_start import WarmStart
    from safemip.search.state.lazy_rows import LazyRows, Separate

MAX_WORKERS = max(256, os.cpu_count() or 1)
"""Of this machine's processes. Each holds a copy of the model."""


@dataclass(slots=True)  # To freeze it would slow a tiny LP's solve by a tenth.
class Settings:
    """The options of `safemip.search.solver.solve`. The time limit is the `Budget`'s."""

    node_limit: int | None = None
    gap: fmpq | None = None
    """Stop once `relative_gap` is at most this."""
    solutions: int | None = None
    """Find so many of the best points that differ in their integer columns."""
    separate: Separate | None = None
    """Sees each point before it is accepted, and gives the lazy rows that it breaks."""
    lazy: LazyRows | None = None
    """What the solver itself makes of `separate`."""
    start: Mapping[int, fmpq] | None = None
    """A guess at a good point, by column. It is repaired and checked like any other guess."""
    repair_start: bool = True
    """Whether to solve for the best continuous values that go with the start's integers."""
    certificate: Path | None = None
    certify_symmetry: bool = False
    """Whether the certificate may use symmetries, and so not be plain VIPR."""
    observer: Callable[[Snapshot], bool | None] | None = None
    """Called with each incumbent, and a few times a second. A true result stops the solve."""
    workers: int = 1
    scheduler: Any = None
    """The address of a Dask scheduler, or a `distributed.Client`."""
    checkpoint: Path | None = None
    debug_point: Point | None = None
    """An optimal point. The first deduction that cuts it off raises `ProofError`."""
    announce: Callable[[str], None] | None = None
    """Hears that the solve resumes from its checkpoint."""
    report_writing: Callable[[str], None] | None = None
    """Hears every few seconds how much of the certificate is written."""
    ranging: bool = False
    """Whether to find the ranges of an optimal LP's costs and sides."""
    warm: WarmStart | None = None
    """What earlier solves have left. The solve starts from it, and leaves its own in it."""

    def __post_init__(self) -> None:
        check_workers(self.workers, self.scheduler)
        if self.certify_symmetry and self.certificate is None:
            raise ModelError("certifying symmetry needs a certificate to write")
        if self.solutions is not None and self.solutions < 1:
            raise ModelError("a list of solutions must have room for one")
        if self.solutions is not None and (self.gap or self.checkpoint is not None):
            raise ModelError("a list of solutions cannot be had with a gap or a checkpoint")
        if self.separate is not None and self.checkpoint is not None:
            raise ModelError("a search with lazy constraints cannot be saved to a checkpoint")

    @property
    def wants_only_the_answer(self) -> bool:
        """Whether an LP's solve has no file to write, process to start, or more to find or ask."""
        return (
            self.certificate is self.checkpoint is self.debug_point is None
            and self.scheduler is self.solutions is self.separate is self.lazy is None
            and self.workers == 1
            and not self.ranging
        )


def check_ranging(problem: Problem, relax: str = "relax=True") -> None:
    """`relax` is how the caller would ask for the relaxation."""
    if problem.logic or any(problem.integer):
        what = "integer variables" if any(problem.integer) else "logical conditions"
        raise ModelError(
            f"ranging needs an LP, and this model has {what}: add {relax} to range its relaxation"
        )


def check_workers(workers: int, scheduler: Any) -> None:
    """With a scheduler the number only caps how much of a cluster is used, and has no limit."""
    if scheduler is None and workers > MAX_WORKERS:
        raise ModelError(
            f"the number of workers is past the limit of {MAX_WORKERS}, and more than one for each "
            f"core ({os.cpu_count()} here) only slows the search"
        )
