"""The deadline and stop request that every long computation polls."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from safemip.model.errors import SafeMIPError
from safemip.model.outcome import Status


class LimitReached(SafeMIPError):
    """Unwinds a computation that has to stop. `status` says why."""

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self.status = status


class Budget:
    """A clock that starts when it is made. Long loops call `check` several times a second."""

    def __init__(self, seconds: float | None = None) -> None:
        self.started = time.monotonic()
        self.deadline = math.inf if seconds is None else self.started + seconds
        self.stopped: Status | None = None
        self.on_check: Callable[[], None] | None = None
        """Called at each `check` that passes. It too may raise, to unwind the computation."""

    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def remaining(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def stop(self, status: Status = Status.INTERRUPTED) -> None:
        """Ask the computation to end. Safe from a signal handler or another thread."""
        self.stopped = self.stopped or status

    def exhausted(self) -> bool:
        if self.stopped is None and time.monotonic() >= self.deadline:
            self.stopped = Status.TIME_LIMIT
        return self.stopped is not None

    def check(self) -> None:
        """Raise `LimitReached` once the time is up or a stop was asked for."""
        if self.exhausted():
            raise LimitReached(self.stopped or Status.TIME_LIMIT)
        if self.on_check is not None:
            self.on_check()


class Allotment(Budget):
    """A part of a budget. It ends with the whole, but its own stop leaves the whole running."""

    def __init__(self, whole: Budget, seconds: float = math.inf) -> None:
        super().__init__(min(seconds, whole.remaining()))
        self._whole = whole

    def exhausted(self) -> bool:
        if self.stopped is None and self._whole.exhausted():
            self.stopped = self._whole.stopped
        return super().exhausted()
