"""A process that replays one share of a log, and the parent's end of it. POSIX only."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from select import select

from safemip.model.errors import SafeMIPError
from safemip.proof.facts import Fact
from safemip.proof.recording.blocks import BlockFile
from safemip.proof.writing.originals import Originals
from safemip.proof.writing.shares import Share, Source, spool_share

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; import safemip.proof.writing.helper as h; h.main()"
)


class Helper:
    """A process that spools the lines behind `facts`. It ends with `stack` or its parent."""

    def __init__(self, source: Source, facts: list[Fact], stack: ExitStack) -> None:
        self.facts = facts
        self._file = stack.enter_context(closing(BlockFile()))
        self._process: subprocess.Popen[bytes] | None = None
        with suppress(OSError):
            self._process = stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-c", _START, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    pass_fds=(source.descriptor, self._file.descriptor()),
                    start_new_session=True,  # so that it gets no Ctrl-C from the terminal
                )
            )
            stack.callback(self._process.kill)
            assert self._process.stdin is not None
            with self._process.stdin as pipe:
                pickle.dump((source, facts, self._file.descriptor(), os.getpid()), pipe)

    def result(self, poll: Callable[[], None]) -> Share | None:
        """`None` if it failed in any way. Doing its share here then tells why, or succeeds."""
        if self._process is None or self._process.stdout is None:
            return None
        while not select([self._process.stdout], [], [], 0.1)[0]:
            poll()
        reply = self._process.stdout.read()
        if self._process.wait():
            return None
        self._file.blocks, names, least_cutoff = pickle.loads(reply)
        return Share(self._file, names, least_cutoff)


def main() -> None:
    source, facts, descriptor, parent = pickle.load(sys.stdin.buffer)

    def poll(_: float) -> None:
        if os.getppid() != parent:
            raise SafeMIPError("the solver has ended")

    originals, file = Originals(source.problem), BlockFile(descriptor)
    share = spool_share(originals, source.integer, source.archive(), file, facts, poll)
    file.descriptor()
    pickle.dump((file.blocks, share.names, share.least_cutoff), sys.stdout.buffer)
