"""The table that shows a running search."""

from __future__ import annotations

from safemip.cli.output import tell
from safemip.formats.screen import percent, rounded
from safemip.model.outcome import Snapshot, relative_gap

_ROW = "{:1} {:>8} {:>10} {:>9} {:>18} {:>18} {:>9}"
_ROWS_PER_HEADING = 25


class ProgressTable:
    """An observer that prints a row for each incumbent, and otherwise ever more rarely."""

    def __init__(self, maximize: bool, silent_seconds: float = 0.0) -> None:
        self._outwards = "ROUND_CEILING" if maximize else "ROUND_FLOOR"
        self._silent_seconds = silent_seconds
        self._rows = 0
        self._due = 1.0

    def __call__(self, snapshot: Snapshot) -> None:
        improved = snapshot.new_point is not None
        if snapshot.seconds < (self._silent_seconds if improved else self._due):
            return
        self._due = snapshot.seconds + min(30.0, max(1.0, snapshot.seconds / 10))
        if self._rows % _ROWS_PER_HEADING == 0:
            tell(_ROW.format("", "seconds", "nodes", "open", "incumbent", "bound", "gap"))
        self._rows += 1
        objective, bound = snapshot.objective, snapshot.dual_bound
        gap = relative_gap(objective, bound)
        tell(
            _ROW.format(
                "*" if improved else "",
                f"{snapshot.seconds:.1f}",
                snapshot.nodes,
                snapshot.open_nodes,
                "-" if objective is None else rounded(objective),
                "-" if bound is None else rounded(bound, rounding=self._outwards),
                "-" if gap is None else percent(gap),
            )
        )
