"""When further rounds of cuts stop being worth their time."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

_PATIENCE = 3
# Many short cuts can clear a degenerate face for several rounds before the bound moves at all.
_PATIENCE_WITH_SHORT_CUTS = 10
_SHORT_CUT = 20
_MANY_CUTS = 4
_LEAST_SHARE = 0.02


@dataclass
class Progress:
    """The LP's bound before the first round and after each, and what each round added."""

    bounds: list[float]
    persistence: int = 1
    """How many times as long as usual to wait for the bound to move."""
    cuts: list[int] = field(default_factory=list)
    nonzeros: list[int] = field(default_factory=list)

    def note(self, bound: float, cuts: int, nonzeros: int) -> None:
        self.bounds.append(bound)
        self.cuts.append(cuts)
        self.nonzeros.append(nonzeros)

    def has_stalled(self, cutoff: float) -> bool:
        """Whether the last rounds closed little of the gap.

        The incumbent may be poor or missing, so the gap counts as within a factor of five of all
        that the rounds have gained.
        """
        cuts, nonzeros = sum(self.cuts[-_PATIENCE:]), sum(self.nonzeros[-_PATIENCE:])
        short = cuts >= _MANY_CUTS * _PATIENCE and nonzeros <= _SHORT_CUT * cuts
        patience = max(_PATIENCE_WITH_SHORT_CUTS * short, _PATIENCE * self.persistence)
        if len(self.cuts) < patience:
            return False
        bound = self.bounds[-1]
        gain = bound - self.bounds[0]
        gap = min(max(cutoff - bound, gain / 5), 5 * gain) if math.isfinite(cutoff) else gain
        recent = bound - self.bounds[-1 - patience]
        return not recent > _LEAST_SHARE * gap + 1e-9 * max(1, abs(bound))
