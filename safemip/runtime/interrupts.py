"""Ctrl-C as a stop request, so that it never unwinds the search in the middle of a step."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from safemip.model.outcome import Status
from safemip.runtime.budget import Budget


@contextmanager
def stopping_on_interrupt(budget: Budget, once: bool = False) -> Iterator[None]:
    """Within this, Ctrl-C stops `budget`. A handler of the program's own is left alone.

    With `once`, a second Ctrl-C raises `KeyboardInterrupt`.
    """
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield
        return

    def stop(_number: int, _frame: object) -> None:
        budget.stopped = Status.INTERRUPTED
        if once:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
