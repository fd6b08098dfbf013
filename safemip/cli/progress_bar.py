"""A bar on a terminal's standard error, for work whose size is known."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from safemip.cli.output import overwrite

_SILENT_SECONDS = 1.0
_REDRAW_SECONDS = 0.2
_WIDTH = 24


@contextmanager
def progress_bar(unit: str, wanted: bool) -> Iterator[Callable[[int, int], None] | None]:
    """A function of the work done and the total, or `None` if no bar is to be shown.

    Short work shows nothing, and the bar is erased at the end.
    """
    if not (wanted and sys.stderr is not None and sys.stderr.isatty()):
        yield None
        return
    due, shown = time.monotonic() + _SILENT_SECONDS, ""

    def draw(done: int, total: int) -> None:
        nonlocal due, shown
        if (now := time.monotonic()) >= due:
            bar = ("#" * (_WIDTH * done // total)).ljust(_WIDTH, "-")
            shown = f"[{bar}] {100 * done // total:3}% of {total} {unit}"
            due = now + _REDRAW_SECONDS
            overwrite(shown)

    try:
        yield draw
    finally:
        if shown:
            overwrite(" " * len(shown))
