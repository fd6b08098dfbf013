"""What a callback, the log and a verbose run see of a solve while it runs."""

from __future__ import annotations

import logging
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from safemip.api.reporting import logger, report
from safemip.model.builder import ModelBuilder
from safemip.model.display import short_number
from safemip.model.outcome import Snapshot, relative_gap
from safemip.model.scalars import exact, public_or_none
from safemip.model.values import ColumnValues, Values

_SECONDS_BETWEEN_LINES = 2.0


@dataclass(frozen=True, repr=False)
class Progress:
    """The state of a running solve. Its numbers are as rigorous as those of a `Result`."""

    nodes: int
    open_nodes: int
    objective: Fraction | None
    """The objective of the best feasible point so far."""
    dual_bound: Fraction | None
    gap: Fraction | None
    seconds: float
    incumbent: Values | None
    """The new best point if this call announces one, and otherwise `None`."""

    def __str__(self) -> str:
        objective, bound = (
            "none" if value is None else short_number(exact(value))
            for value in (self.objective, self.dual_bound)
        )
        mark = " " if self.incumbent is None else "*"
        return (
            f"{mark} {self.seconds:7.1f} s  nodes {self.nodes} ({self.open_nodes} open)  "
            f"objective {objective}  dual bound {bound}"
        )

    def __repr__(self) -> str:
        return f"<Progress {' '.join(str(self).split())}>"


Callback: TypeAlias = Callable[[Progress], bool | None]


class Observer:
    """Passes the solver's snapshots to the callback, and now and then to the log."""

    def __init__(
        self, model: ModelBuilder, names: list[str], callback: Callback | None, verbose: bool
    ) -> None:
        self._model = model
        self._names = names
        self._callback = callback
        self._verbose = verbose
        self._next_line = 0.0

    @property
    def wanted(self) -> bool:
        return self._callback is not None or self._verbose or logger.isEnabledFor(logging.INFO)

    def __call__(self, snapshot: Snapshot) -> bool:
        point = snapshot.new_point
        progress = Progress(
            snapshot.nodes,
            snapshot.open_nodes,
            public_or_none(snapshot.objective),
            public_or_none(snapshot.dual_bound),
            public_or_none(relative_gap(snapshot.objective, snapshot.dual_bound)),
            snapshot.seconds,
            None if point is None else ColumnValues(self._model, self._names, list(point), True),
        )
        if point is not None or snapshot.seconds >= self._next_line:
            self._next_line = snapshot.seconds + _SECONDS_BETWEEN_LINES
            report(str(progress), self._verbose)
        return self._callback is not None and bool(self._callback(progress))
