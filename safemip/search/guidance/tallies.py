"""The calls, successes and work of each heuristic, propagator, rule, separator and reduction."""

from __future__ import annotations

from collections import Counter
from typing import Protocol

FIELDS = ("calls", "successes", "work")
Tallies = Counter[tuple[str, str, str]]
"""By kind of part, name and field. Counters add up over stages and workers."""


class Tallied(Protocol):
    """A part of the search that counts for itself. Its work is that of the deterministic clock."""

    @property
    def name(self) -> str: ...
    @property
    def calls(self) -> int: ...
    @property
    def successes(self) -> int: ...
    @property
    def work(self) -> float: ...


class Tally:
    """The counts of a part that does not keep them itself."""

    __slots__ = ("calls", "name", "successes", "work")

    def __init__(self, name: str) -> None:
        self.name = name
        self.calls = self.successes = 0
        self.work = 0.0

    def note(self, success: bool, work: float) -> None:
        self.calls += 1
        self.successes += success
        self.work += work


def add_tallies(tallies: Tallies, kind: str, *parts: Tallied) -> None:
    for part in parts:
        tallies.update({(kind, part.name, field): int(getattr(part, field)) for field in FIELDS})


def nested(tallies: Tallies) -> dict[str, dict[str, dict[str, int]]]:
    """As `statistics` has them."""
    kinds: dict[str, dict[str, dict[str, int]]] = {}
    for (kind, name, field), count in tallies.items():
        kinds.setdefault(kind, {}).setdefault(name, dict.fromkeys(FIELDS, 0))[field] = count
    return kinds
