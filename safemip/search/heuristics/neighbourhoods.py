"""Neighbourhoods of a good point: which integer columns to fix, to what, and in what order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from safemip.bounds.float_lp import Doubles, FloatLp, Indices, row_of_entries
from safemip.search.heuristics.noise import Noise
from safemip.search.heuristics.subsearch import fix_columns
from safemip.search.views.site import Site

_LONGEST_LINK = 200


class Surroundings(NamedTuple):
    """What a neighbourhood is drawn from."""

    relaxed: Doubles
    """An LP solution."""
    centre: Doubles
    """The incumbent, or for want of one the rounded LP solution."""
    graph: RowGraph
    random: Noise


class RowGraph:
    """Columns are neighbours if a short row holds both."""

    def __init__(self, lp: FloatLp) -> None:
        self._lp = lp

    @cached_property
    def _by_column(self) -> tuple[list[int], Indices]:
        order = np.argsort(self._lp.index, kind="stable")
        starts = np.searchsorted(self._lp.index[order], np.arange(len(self._lp.cost) + 1))
        return starts.tolist(), row_of_entries(self._lp)[order]

    def visiting_order(self, seeds: list[int]) -> Doubles:
        """Each column's place in a breadth-first walk from `seeds`."""
        lp, (starts, rows) = self._lp, self._by_column
        columns = len(lp.cost)
        place = [columns] * columns
        open_rows = (np.diff(lp.start) <= _LONGEST_LINK).tolist()
        queue, visited = deque(seeds), 0
        for seed in seeds:
            place[seed] = 0
        while queue and visited < min(0.7 * columns, 5000):
            column = queue.popleft()
            for i in rows[starts[column] : starts[column + 1]].tolist():
                if open_rows[i]:
                    open_rows[i] = False
                    for j in lp.index[lp.start[i] : lp.start[i + 1]].tolist():
                        if place[j] == columns:
                            place[j] = visited = visited + 1
                            queue.append(j)
        return np.array(place, float)


def agreement(around: Surroundings) -> Doubles:
    """RINS, or RENS without an incumbent: first the columns on which the LP agrees."""
    return np.abs(around.relaxed - around.centre) + 0.05 * around.random.random(len(around.centre))


def mutation(around: Surroundings) -> Doubles:
    """Columns at random, a little sooner where the LP agrees."""
    disagreement = np.abs(around.relaxed - around.centre).clip(max=1)
    return 0.3 * disagreement + around.random.random(len(around.centre))


def locality(around: Surroundings) -> Doubles:
    """First the columns that are far from two on which the LP disagrees."""
    noise = around.random.random(len(around.centre))
    seeds = np.argsort(noise - (np.abs(around.relaxed - around.centre) > 0.1))[:2]
    return noise - around.graph.visiting_order(seeds.tolist())


@dataclass
class Neighbourhood:
    """A fixing order, with the share of columns to leave free, which adapts to the outcomes."""

    order: Callable[[Surroundings], Doubles]
    free_share: float = 0.3
    is_around_lp: bool = False
    """Its centre is the rounded LP solution even if there is an incumbent, which may be poor."""
    luck: float = 1.0
    runs: int = 0

    def adapt(self, too_small: bool, success: bool) -> None:
        self.runs += 1
        self.luck += success
        factor = 1 + max(0.15, 0.7 / self.runs**0.5)
        self.free_share = min(
            0.9, self.free_share * factor if too_small else self.free_share / factor
        )


def kinds(free_share: float) -> list[Neighbourhood]:
    return [
        Neighbourhood(agreement, free_share, luck=2),
        Neighbourhood(agreement, free_share, is_around_lp=True),
        Neighbourhood(locality, free_share),
        Neighbourhood(mutation, free_share, luck=0.8),
    ]


def most_promising(neighbourhoods: list[Neighbourhood], has_incumbent: bool) -> Neighbourhood:
    """Each gets turns in proportion to its luck."""
    usable = [one for one in neighbourhoods if has_incumbent or one.is_around_lp]
    return max(usable, key=lambda one: one.luck / (one.runs + 1))


class Fixer:
    """Fixes the sandbox, which is on an excursion from the root, to a neighbourhood."""

    def __init__(self, site: Site, random: Noise) -> None:
        self.integer = np.array(site.problem.integer)
        self._site = site
        self._graph = RowGraph(site.sandbox.lp)
        self._random = random

    def fix(self, neighbourhood: Neighbourhood, relaxed: Doubles) -> Doubles:
        """Returns the neighbourhood's centre."""
        sandbox, centre = self._site.sandbox, self._site.incumbent()
        if centre is None or neighbourhood.is_around_lp:
            centre = np.where(self.integer, np.rint(relaxed), relaxed)
        lower, upper = sandbox.box.bounds()
        free = np.flatnonzero(self.integer & (lower < upper))
        keys = neighbourhood.order(Surroundings(relaxed, centre, self._graph, self._random))
        order = free[np.argsort(keys[free], kind="stable")]
        wanted = int((1 - neighbourhood.free_share) * len(free))
        fix_columns(sandbox, order.tolist(), np.rint(centre[order]).tolist(), wanted)
        return centre
