"""Where the library's messages go: always to `logging`, and to standard output only if asked."""

from __future__ import annotations

import logging

logger = logging.getLogger("safemip")
logger.addHandler(logging.NullHandler())  # Or Python would print warnings to standard error.


def report(message: str, verbose: bool, level: int = logging.INFO) -> None:
    logger.log(level, "%s", message)
    if verbose:
        print(message, flush=True)


def warn(message: str, verbose: bool = False) -> None:
    report(message, verbose, logging.WARNING)
