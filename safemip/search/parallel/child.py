"""The main program of a local worker. It ends when its parent does, however that ends."""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import BinaryIO

_PR_SET_PDEATHSIG = 1


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _die_with_parent()
    gc.set_threshold(200_000, 50, 100)
    messages: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_listen, args=(open(os.dup(0), "rb"), messages), daemon=True).start()  # noqa: SIM115
    with suppress(BrokenPipeError), open(os.dup(1), "wb") as replies:
        _divert_output()
        from safemip.search.parallel.worker import Worker

        worker = Worker()
        while True:
            replies.write(pickle.dumps(worker.answer(messages.get())))
            replies.flush()


def _listen(pipe: BinaryIO, messages: SimpleQueue[bytes]) -> None:
    try:
        while True:
            messages.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _divert_output() -> None:
    """What a library prints must not get among the replies."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), 1)


def _die_with_parent() -> None:
    """Linux can end us even inside a long compiled call, where `_listen` gets no turn."""
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)
