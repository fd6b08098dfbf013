"""Shares the batches among this process and its workers, and gives their reports in order.

Every step is checked once, by some process, against what its premises state. The first fault in
the file is the one raised, so the verdict does not depend on who checked what.
"""

from __future__ import annotations

import pickle
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing

from safemip.verify.derivations import Derivations, Report, survivors
from safemip.verify.steps import Step
from safemip.verify.tokens import Tokens
from safemip.verify.workers import Worker, encode

_WORTH_A_WORKER = 1 << 21  # characters still to come
_COPYING = 1  # and so many more for each character of the problem, of which it needs a copy
_QUEUED = 3  # batches for one worker
_UNSETTLED = 12  # batches for each process


def shared_reports(
    own: Derivations, batches: Iterator[list[Step]], tokens: Tokens, count: int, processes: int
) -> Generator[Report, None, None]:
    """As `map(own.check, batches)`, for the `count` steps that are being read from `tokens`."""
    workers: list[Worker] = []
    unsettled: deque[Worker | Report] = deque()
    before, read, fault = tokens.characters, 0, None
    with ExitStack() as stack:
        while True:
            try:
                if (steps := next(batches, None)) is None:
                    break
                unsettled.append(_hand_out(steps, own, workers))
            except Exception as error:  # It comes after any in the batches that are still out.
                fault = error
                break
            yield from _settle(unsettled, _UNSETTLED * (1 + len(workers)))
            read += len(steps)
            to_come = (tokens.characters - before) * (count - read) // read
            useful = min(processes - 1, to_come // (_WORTH_A_WORKER + _COPYING * before))
            if useful and not workers:
                workers = [stack.enter_context(closing(Worker())) for _ in range(useful)]
                state = pickle.dumps(own)
                for worker in workers:
                    worker.tell(state)
        yield from _settle(unsettled, 0)
    if fault is not None:
        raise fault


def _hand_out(steps: list[Step], own: Derivations, workers: list[Worker]) -> Worker | Report:
    """Have one process check `steps`, and all the others skip them."""
    if not workers:
        return own.check(steps)
    idlest = min(workers, key=lambda worker: worker.backlog())
    chosen = idlest if idlest.backlog() < _QUEUED else None
    news = own.index + len(steps), survivors(own.index, steps)
    if others := [worker for worker in workers if worker is not chosen]:
        message = encode(news)
        for worker in others:
            worker.tell(message)
    if chosen is None:
        return own.check(steps)
    chosen.ask(encode(steps))
    own.skip(*news)
    return chosen


def _settle(unsettled: deque[Worker | Report], most: int) -> Iterator[Report]:
    """The reports that are ready, and as many more as leave at most `most` batches out."""
    while unsettled:
        source = unsettled[0]
        if isinstance(source, Worker) and not source.ready() and len(unsettled) <= most:
            return
        unsettled.popleft()
        yield source.report() if isinstance(source, Worker) else source
