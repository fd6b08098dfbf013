"""The proof log beside a checkpoint. It is only appended to, so a save costs what is new in it."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO

from safemip.model.errors import FileError
from safemip.model.problem import Problem
from safemip.proof.recorder import Recorder
from safemip.search.packing.exact import Plain

_TAIL_BYTES = 1 << 16


def proof_path(checkpoint: Path) -> Path:
    return checkpoint.with_name(f"{checkpoint.name}.prooflog")


class ProofFile:
    def __init__(self, recorder: Recorder, file: BinaryIO) -> None:
        self.recorder = recorder
        self._file = file

    def mark(self) -> Plain:
        """Put all records on the disk, and name the part of the file that they fill."""
        length = self.recorder.sync()
        mark = {"length": length, "tail": _tail_digest(self._file, length)}
        return mark | {"symmetric": True} if self.recorder.certifies_symmetry else mark


@contextmanager
def open_proof_file(path: Path, problem: Problem, mark: Plain | None) -> Iterator[ProofFile]:
    """The log as it was at `mark`, or a new one. What a killed run wrote after it is dropped."""
    try:
        file = open(path, "a+b", buffering=0)  # noqa: SIM115
    except OSError as error:
        raise FileError(path, f"cannot keep the proof log here: {error.strerror}") from error
    with file:
        _lock(file, path)
        length = 0 if mark is None else mark["length"]
        if mark is not None and _tail_digest(file, length) != mark["tail"]:
            raise FileError(path, "the proof log is damaged, or belongs to another checkpoint")
        with closing(Recorder(problem, path=path, length=length)) as recorder:
            recorder.certifies_symmetry = mark is not None and bool(mark.get("symmetric"))
            yield ProofFile(recorder, file)


def _tail_digest(file: BinaryIO, length: int) -> str:
    start = file.seek(max(0, length - _TAIL_BYTES))
    return hashlib.sha256(file.read(length - start)).hexdigest()


def _lock(file: BinaryIO, path: Path) -> None:
    """Two runs would write over each other's records."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FileError(path, "another run is using this checkpoint") from None
        except OSError:
            pass  # Some cluster file systems have no locks.
