"""Runs HiGHS on a thread that ends with the run.

HiGHS gives each thread that calls it a scheduler, which lasts as long as that thread and refuses
any later run with another number of threads. So a run on the caller's thread would fail after the
host program's own, or make the host's fail. Resetting the scheduler would pull it from under a run
of the host's that called us from a callback.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from threading import Event, Thread
from typing import Any

_SECONDS_BETWEEN_WAKINGS = 0.05  # Python runs a signal's handler only once the main thread wakes.


def run_apart(
    highs: Any,
    callbacks: Iterable[Any],
    wants_stop: Callable[[], bool],
    job: Callable[[], object] | None = None,
) -> None:
    """Run `highs`, or another `job` of it. It asks `wants_stop` at these kinds of `callbacks`.

    An exception in the waiting thread, as from Ctrl-C, stops HiGHS and is raised once it has ended.
    """
    abandoned, ended = Event(), Event()
    failures: list[Exception] = []

    def poll(_kind: int, _message: str, _output: Any, reply: Any, _data: Any) -> None:
        reply.user_interrupt = abandoned.is_set() or wants_stop()

    def run() -> None:
        try:
            (job or highs.run)()
        except Exception as failure:
            failures.append(failure)
        finally:
            ended.set()

    highs.setCallback(poll, None)
    for kind in callbacks:
        highs.startCallback(kind)
    thread = Thread(target=run, name="safemip-highs")
    try:
        try:
            thread.start()
        except RuntimeError:  # No thread is to be had. HiGHS has no answer, as when it gives up.
            return
        while not ended.wait(_SECONDS_BETWEEN_WAKINGS):
            pass
    finally:
        abandoned.set()
        if thread.is_alive():
            thread.join()
    if failures:
        raise failures[0]
