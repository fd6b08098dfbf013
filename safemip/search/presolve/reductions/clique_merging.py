"""Clique merging: extends set-packing rows, and drops those that a longer one then implies.

Literal `2 * j` is binary column j and literal `2 * j + 1` is its complement. A clique is a row
which says that at most one of some literals is 1. A literal that shares a clique with each member
may join. Sets of literals are held as the bits of an int.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from functools import reduce
from operator import countOf, or_

from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT
from safemip.search.presolve.ledger import Ledger, signed
from safemip.search.presolve.workspace import Workspace

_MOST_BIT_WORK = 10**9  # entries of cliques times literals
_BASE_WORK = 100_000
_WORK_PER_ENTRY = 10

Side = tuple[int, int]


def merge_cliques(model: Workspace) -> None:
    rows = model.scout.packing_rows()
    if sum(map(model.row_size, rows)) * len(model.live_columns()) > _MOST_BIT_WORK:
        return
    cliques = _find_cliques(model, rows)
    packings = [side for side in cliques if model.only_side(side[0])]
    entries = sum(map(len, cliques.values()))
    if not packings or len(cliques) < 2:
        return
    graph = _CliqueGraph(model, cliques)
    for side in sorted(packings, key=lambda side: -len(cliques[side])):
        if graph.work > _BASE_WORK + _WORK_PER_ENTRY * entries:
            return
        if side in cliques:
            model.budget.check()
            graph.merge(side)


def _find_cliques(model: Workspace, rows: list[int]) -> dict[Side, set[int]]:
    """By row and sign, the literals of each side that is a clique."""
    cliques = {}
    binaries = set(model.binaries())
    for i in rows:
        row = model.row(i)
        for sign, sides in model.sides.items():
            if (
                sides[i] is not None
                and countOf(row.values(), sign) == sign * sides[i] + 1
                and row.keys() <= binaries
                and {1, -1}.issuperset(row.values())
            ):
                cliques[i, sign] = {2 * j + (a == sign) for j, a in row.items()}
    return cliques


def _inequality(literals: Collection[int]) -> tuple[dict[int, int], int]:
    """The clique as terms and a right side for `>=`."""
    terms = {literal >> 1: 1 if literal & 1 else -1 for literal in sorted(literals)}
    return terms, sum(literal & 1 for literal in literals) - 1


class _CliqueGraph:
    def __init__(self, model: Workspace, cliques: dict[Side, set[int]]) -> None:
        self.model = model
        self.cliques = cliques
        self.work = 0
        self.homes: dict[int, dict[Side, None]] = defaultdict(dict)
        for side, members in cliques.items():
            for literal in members:
                self.homes[literal][side] = None
        # A literal in more cliques has a higher bit, and is tried first.
        self.literals = sorted(self.homes, key=lambda literal: (len(self.homes[literal]), literal))
        self.place = {literal: place for place, literal in enumerate(self.literals)}
        self._masks: dict[Side, int] = {}
        self._reach: dict[int, int] = {}

    def _mask(self, side: Side) -> int:
        if side not in self._masks:
            bits = bytearray(len(self.literals) // 8 + 1)
            for place in map(self.place.__getitem__, self.cliques[side]):
                bits[place >> 3] |= 1 << (place & 7)
            self._masks[side] = int.from_bytes(bits, "little")
        return self._masks[side]

    def _neighbours(self, literal: int) -> int:
        """Literals that share a clique with it. They stay so, as only implied cliques go."""
        if literal not in self._reach:
            self._reach[literal] = reduce(or_, map(self._mask, self.homes[literal]), 0)
        return self._reach[literal]

    def merge(self, side: Side) -> None:
        """Extend a clique if it then implies others, and remove those."""
        members = self.cliques[side]
        newcomers = self._newcomers(side)
        implied = [other for other in self._within(members.union(newcomers)) if other != side]
        if not implied:
            return
        needed = set().union(*(self.cliques[other] for other in implied))
        self._extend(side, [literal for literal in newcomers if literal in needed])
        for other in implied:
            for literal in self.cliques.pop(other):
                del self.homes[literal][other]
            self.model.remove_row(other[0])

    def _newcomers(self, side: Side) -> list[int]:
        members, candidates = self.cliques[side], ~self._mask(side)
        for literal in sorted(members, key=self.place.__getitem__):
            if not (candidates := candidates & self._neighbours(literal)):
                break
        newcomers, columns = [], {literal >> 1 for literal in members}
        while candidates:
            place = candidates.bit_length() - 1
            literal = self.literals[place]
            candidates ^= 1 << place
            if literal >> 1 not in columns:
                columns.add(literal >> 1)
                newcomers.append(literal)
                candidates &= self._neighbours(literal)
        self.work += len(columns)
        return newcomers

    def _within(self, literals: set[int]) -> list[Side]:
        """The packing rows made of these literals alone."""
        homes = sorted((self.homes[literal] for literal in sorted(literals)), key=len)
        # A clique has two members at least, so the busiest literal's need no look.
        suspects: dict[Side, None] = {}
        for sides in homes[:-1]:
            suspects |= sides
        self.work += len(suspects) // 4
        return [
            side
            for side in suspects
            if self.cliques[side] <= literals and self.model.only_side(side[0])
        ]

    def _extend(self, side: Side, newcomers: list[int]) -> None:
        if not newcomers:
            return
        (i, sign), model, members = side, self.model, self.cliques[side]
        fact = model.proof.side(i, sign) if model.proof else NO_FACT
        for literal in newcomers:
            if model.proof:
                fact = self._derive(model.proof, fact, members, literal)
            members.add(literal)
        for literal in newcomers:
            self.homes[literal][side] = None
        terms, rhs = _inequality(members)
        for j, a in signed(terms, sign).items():
            model.set_entry(i, j, a)
        model.set_side(i, sign, sign * rhs, fact)

    def _derive(self, proof: Ledger, clique: Fact, members: set[int], newcomer: int) -> Fact:
        """Split on the newcomer. At 0 the old clique serves; at 1 its cliques empty the old one."""
        terms, rhs = _inequality(members | {newcomer})
        j, toward = newcomer >> 1, -terms[newcomer >> 1]
        off = proof.assume({j: -toward}, newcomer & 1)
        on = proof.assume({j: toward}, 1 - (newcomer & 1))
        uncovered, weights = set(members), []
        columns: dict[int, int] = {}
        for side in self.homes[newcomer]:
            if not uncovered.isdisjoint(self.cliques[side]):
                uncovered -= self.cliques[side]
                weights.append((proof.side(*side), 1))
                columns |= self.model.row(side[0])
        weights.append((on, len(weights)))
        when_on = proof.derive(terms, rhs, weights, proof.box(columns))
        when_off = proof.derive(terms, rhs, [(clique, 1), (off, 1)])
        return proof.log.join(when_off, off, when_on, on)
