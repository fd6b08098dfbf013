"""How much work each separator gets: in proportion to the cuts that it last got into the LP."""

from __future__ import annotations

from dataclasses import dataclass

_FIRST_CREDIT = 6.0
_MOST_CREDIT = 20.0


@dataclass
class Effort:
    """One separator's record. From its second miss in a row it rests, twice as long each time."""

    credit: float = _FIRST_CREDIT
    """In units of the work that one useful cut may cost."""
    misses: int = 0
    rest: int = 0

    def is_due(self) -> bool:
        """Whether the separator runs in the round that begins now."""
        self.rest -= 1
        return self.rest < 0

    def reward(self, chosen: int) -> None:
        """Take note of a round in which it ran, and this many of its cuts were chosen."""
        self.credit = min(_MOST_CREDIT, (self.credit + 1 + chosen) / 2)
        self.misses = 0 if chosen else self.misses + 1
        self.rest = 2 ** (self.misses - 1) if self.misses > 1 else 0
