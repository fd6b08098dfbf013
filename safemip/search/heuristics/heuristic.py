"""What the schedule asks of a heuristic, and what it gives it to work with."""

from __future__ import annotations

from abc import ABC, abstractmethod
from enum import Enum, auto
from typing import ClassVar

import numpy as np

from safemip.bounds.float_lp import Doubles
from safemip.oracle.simplex import LpStatus
from safemip.search.guidance.tallies import Tally
from safemip.search.heuristics.guesses import Guesses
from safemip.search.heuristics.record import Account, Record
from safemip.search.views.site import Site


class Moment(Enum):
    LP = auto()
    """Each fractional LP of the tree. There is time for a look, and no excursion."""
    SLOW_LP = auto()
    """The root's first LP is taking long, and has no solution yet."""
    BEFORE_CUTS = auto()
    """The root's first LP has just been solved."""
    AFTER_CUTS = auto()
    NODE = auto()
    """A node has just been split, and the heuristic's account is due."""


class Bench:
    """What the heuristics of one stage share."""

    def __init__(self, site: Site, record: Record) -> None:
        self.site = site
        self.record = record
        self.guesses = Guesses(site)
        self.integer = np.array(site.problem.integer, bool)
        self.earlier_work = record.earlier_work
        self.outside_work = 0.0
        """Work that the sandbox's clock has not seen."""
        self.root_solution = np.zeros(0)
        self.root_effort = 0.0
        """With `root_solution`, set for `AFTER_CUTS`: the work that one attempt may take."""

    def now(self) -> float:
        """The work of all stages so far."""
        self.record.earlier_work = self.earlier_work + self.site.sandbox.work
        return self.record.earlier_work

    def node_solution(self) -> Doubles:
        sandbox = self.site.sandbox
        sandbox.solve()
        return np.nan_to_num(sandbox.simplex.primal()).clip(-1e15, 1e15)

    def completed(self, point: Doubles) -> Doubles | None:
        """On an excursion that has fixed all integers, the point with the best other values."""
        sandbox = self.site.sandbox
        if self.integer.all():
            return point
        return sandbox.simplex.primal().copy() if sandbox.solve() == LpStatus.OPTIMAL else None


class Heuristic(ABC):
    name: ClassVar[str]
    moments: ClassVar[tuple[Moment, ...]]
    share: ClassVar[float] = 0.02
    """Of the tree's work, at `NODE`. It grows with success."""
    luck: ClassVar[float] = 1.0
    """How well it is taken to have done before its first run."""
    fading: ClassVar[float] = 0.85
    """Lower for one whose runs are few and long."""
    is_brief: ClassVar[bool] = True
    """False if a run may take seconds. Such a heuristic does not run within a part."""

    def __init__(self, bench: Bench) -> None:
        self.bench, self.site, self.sandbox = bench, bench.site, bench.site.sandbox
        account = Account(self.share, self.luck, self.fading)
        self.account = bench.record.accounts.setdefault(self.name, account)
        self.tally = Tally(self.name)

    @abstractmethod
    def run(self, moment: Moment) -> None:
        """Look for a point, and end each attempt with `offer`."""

    def offer(
        self, point: Doubles | None, started: float, overhead: float = 1e5, source: str = ""
    ) -> bool:
        """Have a guess repaired and checked, and pay for it. True if it gave a better incumbent.

        The price is the sandbox's work since `started`, and `overhead` for what that misses.
        """
        success = self.bench.guesses.offer(point, source or self.name)
        self.charge(success, self.sandbox.work - started + overhead)
        return success

    def charge(self, success: bool, work: float) -> None:
        self.account.charge(self.bench.now(), work, success, self.urgency())
        self.tally.note(success, work)

    def urgency(self) -> float:
        """A factor on its share."""
        return 1.0
