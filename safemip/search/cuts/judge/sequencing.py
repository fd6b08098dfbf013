"""The judge of sequencing cuts, for jobs that big-M rows keep from overlapping.

An *arc* says that if a literal holds, column `later` is at least column `earlier` plus a gap. Two
columns *clash* if the two values of one binary give an arc each way. In a set of columns that all
clash, let `p_j` be the least gap on an arc from j. Then the intervals from `x_j` to `x_j + p_j` are
disjoint, and those whose arc to i holds all end by `x_i`. So with `r` the least lower bound,

    x_i >= r + sum_j p_j * (the literal of the arc from j to i).

This argument has no short derivation, so it is not used while a proof is being logged.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

_LARGEST = 2.0**40
_PARTS = 2**10
"""Gaps and bounds are rounded down to so many parts of one, so that their sums are exact."""


class Link(NamedTuple):
    """The row `lhs <= weight * (x[first] - x[second]) + switch * x[binary] <= rhs`, exactly."""

    first: int
    second: int
    binary: int
    weight: float
    switch: float
    lhs: float
    rhs: float


class Arc(NamedTuple):
    binary: int
    value: int
    gap: float


class Sequencing:
    def __init__(self, links: Sequence[Link]) -> None:
        arcs: dict[tuple[int, int], list[Arc]] = {}
        for link in links:
            for pair, arc in _arcs(link):
                arcs.setdefault(pair, []).append(arc)
        self._arcs: dict[tuple[int, int], Arc] = {}
        for (earlier, later), forward in arcs.items():
            backward = {arc[:2]: arc for arc in arcs.get((later, earlier), ()) if earlier < later}
            for arc in forward:
                if opposite := backward.get((arc.binary, 1 - arc.value)):
                    self._arcs[earlier, later], self._arcs[later, earlier] = arc, opposite

    def clashes(self) -> dict[tuple[int, int], Arc]:
        """By earlier and later column, the arcs of the pairs that clash."""
        return dict(self._arcs)

    def cut(
        self, last: int, others: Sequence[int], lower: Mapping[int, float]
    ) -> tuple[dict[int, float], float] | None:
        """The terms and the side of the cut for `x[last]`, if all these columns clash."""
        jobs = {last, *others}
        start = min(lower[j] for j in jobs)
        lengths = dict.fromkeys(jobs, _LARGEST)
        if not abs(start) < _LARGEST:
            return None
        for pair in permutations(jobs, 2):
            if pair not in self._arcs:
                return None
            lengths[pair[0]] = min(lengths[pair[0]], self._arcs[pair].gap)
        del lengths[last]
        if not sum(lengths.values()) < _LARGEST:
            return None
        terms, side = {last: 1.0}, _rounded_down(Fraction(start))
        for j, length in lengths.items():
            binary, value, _ = self._arcs[j, last]
            terms[binary] = terms.get(binary, 0) + (-length if value else length)
            side += 0 if value else length
        return terms, side


def _arcs(link: Link) -> Iterator[tuple[tuple[int, int], Arc]]:
    for sign, side in ((1, link.lhs), (-1, link.rhs)):
        if math.isfinite(side):
            value = int(sign * link.switch < 0)
            need = sign * (Fraction(side) - value * Fraction(link.switch))
            gap = _rounded_down(min(need / Fraction(abs(link.weight)), Fraction(_LARGEST)))
            if gap > 0:
                pair = link.second, link.first
                ends = pair if sign * link.weight > 0 else (link.first, link.second)
                yield ends, Arc(link.binary, value, gap)


def _rounded_down(number: Fraction) -> float:
    return math.floor(max(number, -2 * Fraction(_LARGEST)) * _PARTS) / _PARTS
