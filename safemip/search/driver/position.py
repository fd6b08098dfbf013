"""How far the stages have come. With the monitor, this is all that it takes to go on."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

from safemip.bounds.float_lp import Doubles
from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT
from safemip.search.driver.branch_and_bound import BranchAndBound
from safemip.search.heuristics.record import Record
from safemip.search.state.cutoff import ObjectiveSplit
from safemip.search.state.stage import Stage


class SavedSearch(Protocol):
    def reopen(self, search: BranchAndBound) -> None:
        """Give a new search of the same stage the saved root and open nodes."""


@dataclass
class Position:
    stage: Stage | None = None
    """The latest stage, once presolve has made one."""
    history: Doubles | None = None
    """The pseudocosts that its search starts from."""
    search: BranchAndBound | None = None
    saved_search: SavedSearch | None = None
    """An earlier run's search of `stage`, until it has been reopened."""
    fact: Fact = NO_FACT
    """States the monitor's `earlier_bound` of the original objective, or is absurd."""
    splits: list[ObjectiveSplit] = field(default_factory=list)
    """Every split of the objective that facts may rest on, whoever made it."""
    segments: int = 0
    """The last segment of the proof log that a worker was given."""
    record: Record = field(default_factory=Record)
    effort: float = 0.0
    """That of this run's searches that have ended."""
    finished: bool = False
