"""A command as a whole process: its wall time, its peak memory, and a timeout of our own."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass

SAFEMIP = [sys.executable, "-m", "safemip"]
_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Finished:
    code: int
    output: str
    errors: str
    seconds: float
    cpu_seconds: float
    megabytes: float
    timed_out: bool


def run(command: list[str], timeout: float, interrupt_after: float | None = None) -> Finished:
    """Run `command` on one thread. Its peak memory is never counted below this process's own."""
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its byte code.
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        child = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=errors, env=environment
        )
        timers = [
            threading.Timer(delay, os.kill, (child.pid, number))
            for delay, number in ((timeout, signal.SIGKILL), (interrupt_after, signal.SIGINT))
            if delay is not None
        ]
        for timer in timers:
            timer.daemon = True
            timer.start()
        try:
            _, status, usage = os.wait4(child.pid, 0)
        finally:
            seconds = time.perf_counter() - started
            for timer in timers:
                timer.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        return Finished(
            child.returncode,
            output.read().decode(errors="replace"),
            errors.read().decode(errors="replace"),
            seconds,
            usage.ru_utime + usage.ru_stime,
            usage.ru_maxrss * _BYTES_PER_RSS_UNIT / 1e6,
            timed_out=seconds >= timeout,
        )
