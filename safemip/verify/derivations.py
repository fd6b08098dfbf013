"""Applies the rules to batches of steps, and forgets each constraint after its stated last use."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress

from safemip.verify.assumptions import Basis
from safemip.verify.context import Context
from safemip.verify.inference import RULES
from safemip.verify.relation import Constraint
from safemip.verify.steps import Step
from safemip.verify.verification import Rejected, brief

Report = tuple[list[Basis], list[int], str]
"""Each step's basis, the indices whose last use was in the batch, and the head of its last step."""

Survivor = tuple[int, str, int]
"""The index, head and last use of a step that a later batch may cite."""

_REMEMBERED = 1 << 19  # characters of heads


class Derivations:
    """One process's view of the proof. Each batch must go, in order, to `check` or `skip`."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._expiring: defaultdict[int, list[int]] = defaultdict(list)
        self._parsed: dict[str, Constraint] = {}  # The same bounds are stated again and again.
        self._characters = 0

    @property
    def index(self) -> int:
        """That of the next step."""
        return self._context.index

    def check(self, steps: list[Step]) -> Report:
        """Raises `Rejected` at the first step that does not follow."""
        context, known, expiring = self._context, self._context.known, self._expiring
        bases: list[Basis] = []
        expired: list[int] = []
        for label, head, rule, text, last_use, line, remark in steps:
            stated, index = None, context.index
            try:
                stated = self._parsed.get(head) or self._parse(head)
                bases.append(RULES[rule].check(context, stated, text))
            except Rejected as fault:
                rejection = Rejected(f"{brief(label)}: {fault}" if stated else str(fault))
                rejection.place = line, remark
                raise rejection from None
            known[index] = stated
            if last_use >= 0:
                expiring[last_use if last_use > index else index].append(index)
            if index in expiring:
                for key in expiring.pop(index):
                    del known[key]
                    expired.append(key)
            context.index = index + 1
        return bases, expired, steps[-1][1]

    def skip(self, stop: int, survivors: list[Survivor]) -> None:
        """Pass over the steps before index `stop`, which another process checks."""
        context = self._context
        for index in self._expiring.keys() & range(context.index, stop):
            for key in self._expiring.pop(index):
                del context.known[key]
        for index, head, last_use in survivors:
            with suppress(Rejected):  # The other process reports it.
                context.known[index] = self._parsed.get(head) or self._parse(head)
                if last_use >= 0:
                    self._expiring[last_use].append(index)
        context.index = stop

    def _parse(self, head: str) -> Constraint:
        self._characters += len(head)
        if self._characters > _REMEMBERED:
            self._parsed, self._characters = {}, 0
        stated = self._parsed[head] = self._context.program.parse(head)
        return stated


def survivors(start: int, steps: list[Step]) -> list[Survivor]:
    stop = start + len(steps)
    numbered = enumerate(steps, start)
    return [(index, step[1], step[4]) for index, step in numbered if not 0 <= step[4] < stop]
