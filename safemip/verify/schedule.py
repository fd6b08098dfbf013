"""Shares the batches among this process and its workers, and takes their reports in order.

Every step is checked once, by some process, against what its premises state. The first fault in
the file is the one raised, so the verdict does not depend on who checked what.
"""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, closing

from flint import fmpq

from safemip.model.errors import SafeMIPError
from safemip.verify.assumptions import Assumptions
from safemip.verify.constraint import Constraint
from safemip.verify.context import Context
from safemip.verify.derivations import Derivations, Report, survivors
from safemip.verify.numerals import natural
from safemip.verify.program import Program
from safemip.verify.steps import Step, batches
from safemip.verify.tokens import Tokens
from safemip.verify.verification import Rejected
from safemip.verify.workers import Worker, encode

Progress = Callable[[int, int], object]
"""Called with the number of derivations that have been checked, and the number in all."""

_WORTH_A_WORKER = 1 << 21  # characters still to come
_COPYING = 1  # and so many more for each character of the problem, of which it needs a copy
_QUEUED = 3  # batches for one worker
_UNSETTLED = 12  # batches for each process


def check_derivations(
    tokens: Tokens, program: Program, best: fmpq | None, workers: int, progress: Progress | None
) -> tuple[Constraint, frozenset[str]]:
    """Check what follows `DER`, and return the last constraint and its assumptions."""
    count = natural(tokens.word())
    schedule = _Schedule(Context(program, best), count, progress)
    before, read, head = tokens.characters, 0, "E 0 0"
    with ExitStack() as stack:
        for steps in batches(tokens, program, count):
            if isinstance(steps, Exception):
                schedule.settle(0)
                raise steps
            schedule.hand_out(steps)
            schedule.settle(_UNSETTLED * (1 + len(schedule.workers)))
            read, head = read + len(steps), steps[-1][1]
            to_come = (tokens.characters - before) * (count - read) // read
            useful = min(workers - 1, to_come // (_WORTH_A_WORKER + _COPYING * before))
            if useful and not schedule.workers:
                schedule.start_workers(useful, stack)
        schedule.settle(0)
    return program.parse(head), schedule.assumptions.last


class _Schedule:
    def __init__(self, context: Context, count: int, progress: Progress | None) -> None:
        self.workers: list[Worker] = []
        self.assumptions = Assumptions()
        self._own = Derivations(context)
        self._first = self._index = context.index
        self._count = count
        self._progress = progress
        self._unsettled: deque[tuple[int, int, Worker | Report]] = deque()

    def start_workers(self, count: int, stack: ExitStack) -> None:
        """Each begins with a copy of what this process knows."""
        self.workers = [stack.enter_context(closing(Worker())) for _ in range(count)]
        state = pickle.dumps(self._own)
        for worker in self.workers:
            worker.tell(state)

    def hand_out(self, steps: list[Step]) -> None:
        start, stop = self._index, self._index + len(steps)
        self._index = stop
        chosen = min(self.workers, key=lambda worker: worker.backlog(), default=None)
        if chosen is not None and chosen.backlog() >= _QUEUED:
            chosen = None
        if self.workers:
            lasting = survivors(start, steps)
            news = encode((stop, lasting))
            for worker in self.workers:
                if worker is not chosen:
                    worker.tell(news)
        if chosen is not None:
            chosen.ask(encode(steps))
            self._own.skip(stop, lasting)
            self._unsettled.append((start, stop, chosen))
        else:
            report = self._own.check(steps)
            self._unsettled.append((start, stop, report))
            if isinstance(report, Rejected):
                self.settle(0)

    def settle(self, most: int) -> None:
        """Take the reports that are ready, and wait until at most `most` batches are left."""
        while self._unsettled:
            start, stop, source = self._unsettled[0]
            if isinstance(source, Worker) and not source.ready() and len(self._unsettled) <= most:
                return
            self._unsettled.popleft()
            report = source.report() if isinstance(source, Worker) else source
            if isinstance(report, Rejected):
                raise report
            bases, expired = report
            if len(bases) != stop - start:
                raise SafeMIPError("a worker's report is incomplete, so there is no verdict")
            self.assumptions.follow(start, bases, expired)
            if self._progress is not None:
                self._progress(stop - self._first, self._count)
