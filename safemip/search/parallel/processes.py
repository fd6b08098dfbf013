"""Workers as child processes, over their standard input and output.

`multiprocessing` would either fork a program that may have threads, or import its main script
again, which goes wrong in one that has no `__main__` guard.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import IO

from safemip.search.parallel.pool import Inbox, Link, Lost, Pool

# With more processes than this, the coordinator would keep too many waiting while it solves a node.
_MOST_SHARING_WITH_COORDINATOR = 8
_PIPE_BYTES = 1 << 20
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; import safemip.search.parallel.child as c; c.main()"
)


class ProcessPool(Pool):
    """Searches on `searchers` processes, of which the coordinator's may be one."""

    def __init__(self, searchers: int) -> None:
        super().__init__()
        self.coordinator_searches = searchers <= _MOST_SHARING_WITH_COORDINATOR
        self._numbers = [str(k + 1) for k in range(searchers - self.coordinator_searches)]

    def _places(self) -> Iterable[str]:
        return self._numbers

    def _open(self, place: str) -> Link:
        return _Child(place, self.inbox)


class _Child(Link):
    def __init__(self, place: str, inbox: Inbox) -> None:
        super().__init__(place, inbox)
        # In a session of its own, a child gets no Ctrl-C from the terminal.
        self._process = process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            start_new_session=True,
        )
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        for job, pipe in ((self._write, process.stdin), (self._read, process.stdout)):
            assert pipe is not None
            _widen(pipe)
            Thread(target=job, args=(pipe,), daemon=True).start()

    def send(self, message: bytes) -> None:
        self._outbox.put(message)

    def close(self) -> None:
        self._process.kill()
        self._outbox.put(None)
        self._process.wait()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # The reader tells of a dead child.
            for message in iter(self._outbox.get, None):
                pipe.write(pickle.dumps(message))
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(Exception), pipe:  # A torn pickle can raise nearly anything.
            while True:
                self._inbox.put((self, pickle.load(pipe)))
        self._inbox.put((self, Lost("its process ended")))


def _widen(pipe: IO[bytes]) -> None:
    """Each refill of a pipe makes its thread wait for the interpreter lock, so make them few."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
