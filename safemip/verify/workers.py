"""A child process that checks batches, over its standard input and output.

`multiprocessing` would either fork a program that may have threads, or import its main script
again. The child ends when its input does, and so when its parent does, however that ends.
"""

from __future__ import annotations

import gc
import io
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import IO

from safemip.model.errors import SafeMIPError
from safemip.verify.derivations import Derivations, Report
from safemip.verify.verification import Rejected

if sys.platform == "linux":
    import fcntl

_START = "import sys; sys.path[:] = sys.argv[1:]; import safemip.verify.workers as w; w.serve()"


def encode(message: object) -> bytes:
    """A pickle of plain data, without the slow search for objects that it holds twice."""
    pickler = pickle.Pickler(buffer := io.BytesIO())
    pickler.fast = True
    pickler.dump(message)
    return buffer.getvalue()


class Worker:
    """It is sent a `Derivations`, and then for each batch its steps or the arguments of `skip`."""

    def __init__(self) -> None:
        try:
            self._process = process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,  # Ctrl-C goes to the parent alone, which ends it.
            )
        except OSError as error:
            raise SafeMIPError(f"cannot start a worker: {error.strerror or error}") from error
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._reports: SimpleQueue[bytes | None] = SimpleQueue()
        self._awaited = 0
        for job, pipe in ((self._write, process.stdin), (self._read, process.stdout)):
            if sys.platform == "linux" and pipe:  # Each refill waits for the interpreter lock.
                with suppress(OSError):
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
            Thread(target=job, args=(pipe,), daemon=True).start()

    def tell(self, message: bytes) -> None:
        self._outbox.put(message)

    def ask(self, steps: bytes) -> None:
        self._awaited += 1
        self._outbox.put(steps)

    def backlog(self) -> int:
        return self._awaited - self._reports.qsize()

    def ready(self) -> bool:
        return not self._reports.empty()

    def report(self) -> Report:
        """Wait for the report on the oldest batch that it was asked to check."""
        self._awaited -= 1
        if (reply := self._reports.get()) is None:
            raise SafeMIPError("a worker's process ended, so there is no verdict")
        report: Report | Rejected = pickle.loads(reply)
        if isinstance(report, Rejected):
            raise report
        return report

    def close(self) -> None:
        self._process.kill()
        self._outbox.put(None)
        self._process.wait()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # The reader tells of a dead child.
            for message in iter(self._outbox.get, None):
                pipe.write(message)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(Exception), pipe:  # A torn pickle can raise nearly anything.
            while True:
                self._reports.put(pickle.load(pipe))
        self._reports.put(None)


def serve() -> None:
    """The child's main program."""
    gc.disable()
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):  # The parent has gone.
        derivations: Derivations = pickle.load(sys.stdin.buffer)
        while True:
            message = pickle.load(sys.stdin.buffer)
            if isinstance(message, tuple):
                derivations.skip(*message)
                continue
            try:
                _reply(derivations.check(message))
            except Rejected as rejection:
                _reply(rejection)
                break
    os._exit(0)


def _reply(report: Report | Rejected) -> None:
    sys.stdout.buffer.write(encode(encode(report)))  # The parent opens it when its turn comes.
    sys.stdout.buffer.flush()
