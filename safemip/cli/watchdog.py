"""Ends the process in time when a step of the work is slow to notice a limit or Ctrl-C.

Long loops poll their budget, but one pass over a huge model, or one call into a library, can take
seconds. A second thread then reports what had been established before that step, and exits. The
work is never unwound, so no half-made state is read.
"""

from __future__ import annotations

import os
import select
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from safemip.cli.output import ExitCode, complain
from safemip.model.errors import SafeMIPError
from safemip.model.outcome import Status
from safemip.runtime.budget import Budget

GRACE_SECONDS = 0.7
"""The time that the work has to end by itself, with its fuller report."""

_LONGEST_WAIT = 86_400.0
_allowed = threading.Event()


def allow_exits() -> None:
    """Declare that this process is safemip's own. Until then `watched` does nothing."""
    _allowed.set()


@contextmanager
def watched(
    budget: Budget, report: Callable[[Status], object], code: ExitCode = ExitCode.STOPPED
) -> Iterator[None]:
    """If this block outlasts a stop, `report` is called with its cause and the process ends."""
    if not _allowed.is_set() or os.name != "posix":
        yield
        return
    signals, wakeup = os.pipe()
    os.set_blocking(wakeup, False)
    # Python's own handlers wait for the main thread. This is written to as the signal arrives.
    earlier = signal.set_wakeup_fd(wakeup)
    last_word, output = threading.Lock(), _duplicate_output()

    def watch() -> None:
        status = _await_stop(budget, signals)
        if status is None:
            os.close(signals)
            return
        time.sleep(GRACE_SECONDS)
        if last_word.acquire(blocking=False):
            _report_and_exit(lambda: report(status), output, code)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        last_word.acquire()
        signal.set_wakeup_fd(earlier)
        os.close(wakeup)
        if output is not None:
            os.close(output)


def _await_stop(budget: Budget, signals: int) -> Status | None:
    """The cause of a stop, or `None` once the other end of `signals` is closed."""
    while budget.remaining():
        if select.select([signals], [], [], min(budget.remaining(), _LONGEST_WAIT))[0]:
            numbers = os.read(signals, 64)
            if not numbers:
                return None
            if signal.SIGINT in numbers:
                return Status.INTERRUPTED
    return Status.TIME_LIMIT


def _duplicate_output() -> int | None:
    """The work may divert standard output while it runs."""
    try:
        return os.dup(1)
    except OSError:
        return None


def _report_and_exit(report: Callable[[], object], output: int | None, wanted: ExitCode) -> None:
    code = ExitCode.BAD_INPUT
    try:
        if output is not None:
            os.dup2(output, 1)
        report()
        code = wanted
    except SafeMIPError as error:
        complain(str(error))
    finally:
        os._exit(code)
