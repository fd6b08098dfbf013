"""What the heuristics have cost and found, over all stages."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from safemip.search.heuristics.noise import Noise

_LARGEST_SHARE = 0.2


@dataclass
class Account:
    """One heuristic's claim on the run: `share` of the work, and more while it succeeds."""

    share: float
    luck: float
    fading: float = 0.85
    """What a run leaves of the luck."""
    due: float = 0.0
    runs: int = 0

    def charge(self, now: float, work: float, success: bool, urgency: float = 1.0) -> None:
        self.runs += 1
        self.luck = self.fading * self.luck + 0.5 * success
        self.due = now + work / (self.share * urgency * (1 + 5 * min(self.luck, 1.5)))


@dataclass
class Record:
    earlier_work: float = 0.0
    accounts: dict[str, Account] = field(default_factory=dict)
    memory: dict[str, Any] = field(default_factory=dict)
    """By name, what a heuristic keeps for later stages. It is pickled for the workers."""
    random: Noise = field(default_factory=Noise)
    stalls: int = 0
    """Restarts made because the tree did not move the bound."""
    stalled_at: float = float("-inf")
    """The root's bound at the last of them."""
    is_part: bool = False
    """This search is within another."""
    believed_optimal: bool = False
    """The oracle has found nothing better in the whole problem, so looking is likely a waste."""

    def hunt(self) -> None:
        """Give the heuristics more of the run, as only a better point can end it soon."""
        for account in self.accounts.values():
            account.share = min(3 * account.share, _LARGEST_SHARE)
            account.due = 0.0
