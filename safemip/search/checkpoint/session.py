"""One run's use of a checkpoint: refuse it or resume from it, then save to it now and then."""

from __future__ import annotations

import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from safemip.model.errors import FileError, ProofError
from safemip.model.float_state import require_standard_floats
from safemip.model.problem import Problem
from safemip.proof.log import ProofLog
from safemip.runtime.budget import Budget
from safemip.search.checkpoint.contents import pack_solve, unpack_solve
from safemip.search.checkpoint.file import fingerprint, read_checkpoint, write_checkpoint
from safemip.search.checkpoint.proof_file import ProofFile, open_proof_file, proof_path
from safemip.search.checkpoint.shape import check_shape
from safemip.search.driver.position import Position
from safemip.search.packing.exact import Plain
from safemip.search.state.monitor import Monitor

# A kill costs about a tenth of the run so far, and at most a minute unless saving is slow.
SHORTEST_PAUSE = 0.5
_LONGEST_PAUSE = 60.0
_SHARE_AT_RISK = 0.1
_SHARE_FOR_SAVING = 0.03


class Checkpoint:
    def __init__(
        self, path: Path, model: str, solve: Plain | None, proof: ProofFile | None
    ) -> None:
        self.log = ProofLog() if proof is None else proof.recorder
        self.resumed = solve is not None
        self._path = path
        self._model = model
        self._saved = solve
        self._proof = proof
        self._live: tuple[Monitor, Position] | None = None
        self._due = SHORTEST_PAUSE

    def resume(self, monitor: Monitor) -> Position:
        """Bring a new monitor to the saved state, and save from now on as it is polled."""
        saved, self._saved = self._saved, None
        position = Position()
        if saved is not None:
            with _reading(self._path):
                position, point = unpack_solve(saved, monitor, self.log)
            if point is not None:
                monitor.incumbent.offer(point, "checkpoint")
        self._live = (monitor, position)
        monitor.on_poll = lambda: self.save() if monitor.budget.elapsed() >= self._due else None
        return position

    def save(self) -> None:
        """A failure is only a warning: the last checkpoint stands, and so does the search."""
        assert self._live is not None
        monitor, position = self._live
        started = monitor.budget.elapsed()
        try:
            self.write(pack_solve(monitor, position))
        except FileError as error:
            logging.getLogger("safemip").warning("the checkpoint was not saved: %s", error)
        now = monitor.budget.elapsed()
        pause = min(max(_SHARE_AT_RISK * now, SHORTEST_PAUSE), _LONGEST_PAUSE)
        self._due = now + max(pause, (now - started) / _SHARE_FOR_SAVING)
        monitor.seconds["checkpoint"] += now - started

    def write(self, solve: Plain | None) -> None:
        require_standard_floats()
        # The log goes to the disk first, so that no checkpoint ever cites a fact that is not there.
        mark = None if self._proof is None else self._proof.mark()
        write_checkpoint(self._path, {"model": self._model, "proof": mark, "solve": solve})


@contextmanager
def open_checkpoint(
    path: Path, problem: Problem, certified: bool, budget: Budget, symmetric: bool = False
) -> Iterator[Checkpoint]:
    """The checkpoint of a minimisation. Raises `FileError`, and changes nothing, if it is unfit.

    Within this, SIGTERM stops `budget` as Ctrl-C does.
    """
    with ExitStack() as stack:
        stack.enter_context(_stopping_on_termination(budget))
        model, solve, mark, proof = fingerprint(problem), None, None, None
        exists = path.exists()
        if exists:
            solve, mark = _read(path, model, problem.num_cols, certified)
        if certified and not symmetric and mark is not None and mark.get("symmetric"):
            advice = "resume with --certify-symmetry, or name a new checkpoint"
            raise FileError(path, f"its proof may use symmetry, which plain VIPR cannot: {advice}")
        # A proof that was begun is kept up, so that a later run can still finish it.
        if certified or mark is not None:
            proof = stack.enter_context(open_proof_file(proof_path(path), problem, mark))
        checkpoint = Checkpoint(path, model, solve, proof)
        if not exists:
            checkpoint.write(None)
        try:
            yield checkpoint
        except ProofError as error:
            if solve is None:
                raise
            raise ProofError(f"{error} (resumed from {path}, which may be damaged)") from error


def _read(
    path: Path, model: str, columns: int, certified: bool
) -> tuple[Plain | None, Plain | None]:
    """The saved solve, and the mark of its proof log if that is to be had."""
    if not path.is_file():
        raise FileError(path, "a checkpoint must be an ordinary file")
    with _reading(path):
        data = read_checkpoint(path)
        if data["model"] != model:
            raise FileError(path, "the checkpoint belongs to another model")
        check_shape(data, columns)
        solve, mark = data["solve"], data["proof"]
        if solve is None:
            return None, None
        has_proven = solve["finished"] or solve["stage"] is not None
    if mark is not None and proof_path(path).exists():
        return solve, mark
    if certified and has_proven:
        cause = (
            "it was saved without a certificate"
            if mark is None
            else f"its proof log {proof_path(path)} is missing"
        )
        advice = "resume without a certificate, or name a new checkpoint"
        raise FileError(path, f"no certificate can come of this checkpoint, as {cause}: {advice}")
    return solve, None


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise FileError(path, f"the checkpoint is damaged: {error}") from error


@contextmanager
def _stopping_on_termination(budget: Budget) -> Iterator[None]:
    """A handler of the program's own is left alone."""
    if (
        threading.current_thread() is not threading.main_thread()
        or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL
    ):
        yield
        return
    signal.signal(signal.SIGTERM, lambda *_: budget.stop())
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
