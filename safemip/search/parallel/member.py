"""What the coordinator knows of one worker in one stage."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq

from safemip.search.parallel.balance import Appetite
from safemip.search.parallel.history import HistoryExchange


class Unanswered(NamedTuple):
    """A task whose report has yet to come."""

    loan: int
    wanted: int
    reserved_nodes: int


@dataclass
class Member:
    segment: int
    history: HistoryExchange
    ready: bool = False
    known_value: fmpq | None = None
    loan: int = -1
    """The number of its latest loan, which may have ended."""
    tasks: deque[Unanswered] = field(default_factory=deque)
    appetite: Appetite = field(default_factory=Appetite)
