"""The columns on which more depends than the rows and the objective show.

They are those of the switches, those in which listed points must differ, and with lazy rows all.
Presolve removes such a column only once it is fixed, and then settles the switches that it is in.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

from safemip.model.logic.switch import Switch
from safemip.model.problem import Problem
from safemip.proof.log import NO_FACT
from safemip.search.propagation.switching import switched_off

if TYPE_CHECKING:
    from safemip.search.presolve.workspace import Workspace


class Holds:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._unswitched = set(
            range(problem.num_cols) if problem.has_lazy_rows else problem.listed or ()
        )
        self._switches: defaultdict[int, set[Switch]] = defaultdict(set)
        for switch in problem.switches:
            self._switches[switch.binary].add(switch)
            self._switches[switch.column].add(switch)

    def __contains__(self, column: int) -> bool:
        return column in self._unswitched or bool(self._switches.get(column))

    def release(self, model: Workspace, column: int) -> None:
        """Let go of a fixed column. Each of its switches then holds by the bounds alone."""
        self._unswitched.discard(column)
        for switch in sorted(self._switches.get(column, ())):
            self._switches[switch.binary].remove(switch)
            self._switches[switch.column].remove(switch)
            value, proof, fact = model.lower[column], model.proof, NO_FACT
            assert value is not None
            side, off = -1 if switch.upper else 1, 1 if switch.off else -1
            if column == switch.binary and value != switch.off:
                if proof:
                    on = proof.bounds[-off][column]
                    fact = proof.log.derive_by_switch(switch.number, *switch[2:4], on)
                model.tighten(switch.column, side, 0, fact)
            elif column == switch.column and not switch.admits(value):
                if proof:
                    fact = switched_off(proof.log, *switch, proof.bounds[-side][column])
                model.tighten(switch.binary, off, switch.off, fact)

    def carry_over(self, reduced: Problem, columns: list[int]) -> Problem:
        """`reduced`, whose columns are these of the input, with what is still held."""
        place, listed = {j: k for k, j in enumerate(columns)}, self._problem.listed
        switches = tuple(
            switch._replace(binary=place[switch.binary], column=place[switch.column])
            for switch in self._problem.switches
            if switch in self._switches[switch.binary]
        )
        kept = None if listed is None else tuple(place[j] for j in listed if j in self._unswitched)
        return replace(
            reduced, switches=switches, listed=kept, has_lazy_rows=self._problem.has_lazy_rows
        )
