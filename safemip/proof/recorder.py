"""The log that keeps every claim, and writes the ones that a conclusion needs as a certificate."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import IO

from flint import fmpq

from safemip.model.errors import ProofError
from safemip.model.numbers import ONE
from safemip.model.outcome import Status
from safemip.model.problem import Point, Problem
from safemip.proof.facts import Fact
from safemip.proof.log import NO_FACT
from safemip.proof.recording.active_log import RecordingLog
from safemip.proof.recording.blocks import BlockFile, exported_blocks
from safemip.proof.recording.definitions import definitions_in
from safemip.proof.recording.journal import Journal
from safemip.proof.writing.expansion import Expansion
from safemip.proof.writing.form import Form
from safemip.proof.writing.listing import write_derivations
from safemip.proof.writing.originals import Originals
from safemip.proof.writing.preamble import claim_sections, problem_sections, vector
from safemip.proof.writing.replay import Replay
from safemip.proof.writing.spool import Spool
from safemip.proof.writing.stated_fact import Statement
from safemip.proof.writing.usage import Usage
from safemip.runtime.budget import Budget, LimitReached
from safemip.runtime.files import atomic_write


class Recorder(RecordingLog):
    """An active log on a minimisation.

    Its facts are numbered in `segment`, so recorders with different segments can cite and absorb
    one another's. Records go to an unnamed temporary file, or to `path`, where the first `length`
    bytes, a result of `sync`, are kept from an earlier process.
    """

    def __init__(
        self, problem: Problem, segment: int = 0, path: str | Path | None = None, length: int = 0
    ) -> None:
        if problem.maximize:
            raise ValueError("a proof log needs a minimisation")
        originals = 2 * (problem.num_cols + problem.num_rows)
        journal = Journal(BlockFile(path, length), originals, segment)
        journal.columns = problem.num_cols + len(definitions_in(journal.file))
        super().__init__(journal, range(problem.num_cols), problem.cost)
        self.problem = problem
        self._exported = length

    def write(
        self,
        path: str | Path,
        conclusion: Fact,
        point: Point | None,
        lower: fmpq | None,
        budget: Budget | None = None,
    ) -> None:
        """Write a certificate that the optimum lies between `lower` and the value of `point`.

        Both ends leave out the objective's constant, and either may be `None`. With neither, and
        a conclusion, the certificate is one of infeasibility. Of `budget` only an interruption
        counts. Raises `ProofError` if a claim that the conclusion uses does not follow.
        """
        poll = _interruption(budget)
        originals = Originals(self.problem)
        upper = None if point is None else self.problem.objective_value(point) - self.problem.offset
        infeasible = point is None and lower is None and conclusion != NO_FACT
        claim = ["RTP infeas", "SOL 0"] if infeasible else claim_sections(point, lower, upper)
        if lower is not None and upper is not None and lower > upper:
            raise ProofError(f"the bound {lower} exceeds the value {upper} of the point")
        with closing(BlockFile()) as lines:
            spool = Spool(lines, originals.lines)
            if infeasible:
                self._conclude(originals, spool, conclusion, Statement(Form({}), ONE), None, poll)
            elif lower is not None:
                goal = Statement(originals.objective, fmpq(lower))
                self._conclude(originals, spool, conclusion, goal, upper, poll)
            with atomic_write(path) as out:
                _write_lines(out, chain(problem_sections(originals, "VER 1.0"), claim))
                restate = self._expansion().restate if self._has_definitions() else None
                write_derivations(spool, out, poll, restate)

    def has_defined(self, first: int, count: int) -> bool:
        return self.problem.num_cols <= first <= self.journal.columns - count

    def export(self, only_new: bool = False) -> bytes:
        """The records for another recorder to absorb: all, or those since the last export."""
        self.journal.flush()
        start, self._exported = self._exported if only_new else 0, self.journal.file.length
        return self.journal.file.export(start)

    def absorb(self, data: bytes) -> None:
        """Append exported records, skipping those that are here already."""
        self.journal.flush()
        file = self.journal.file
        for first, stop, records in exported_blocks(data):
            if self.journal.continues(first):
                file.append(first, stop, records)

    def sync(self) -> int:
        """Put every record on the disk, and return the `length` that reopens them."""
        self.journal.flush()
        self.journal.file.sync()
        return self.journal.file.length

    def close(self) -> None:
        self.journal.file.close()

    def _has_definitions(self) -> bool:
        return self.journal.columns > self.problem.num_cols

    def _expansion(self) -> Expansion:
        self.journal.flush()
        return Expansion(self.problem.integer, definitions_in(self.journal.file))

    def _replay(
        self,
        originals: Originals,
        spool: Spool,
        targets: Sequence[Fact] | None,
        poll: Callable[[], None],
    ) -> Replay:
        self.journal.flush()
        usage = Usage(self.journal.file, self.journal.originals, targets, poll)
        integer = self._expansion().integer if self._has_definitions() else self.problem.integer
        replay = Replay(originals, list(integer), usage, spool, may_round=spool.file is not None)
        replay.run(self.journal.file, poll)
        return replay

    def _conclude(
        self,
        originals: Originals,
        spool: Spool,
        conclusion: Fact,
        goal: Statement,
        best: fmpq | None,
        poll: Callable[[], None],
    ) -> None:
        """Spool the lines behind `conclusion`, and `goal` as the last."""
        if not goal.coefs and not goal.absurd:
            spool.combine(goal, [])
            return
        replay = self._replay(originals, spool, [conclusion], poll)
        proven = replay.live.statement(conclusion)
        if not (proven.absurd or (proven.coefs == goal.coefs and proven.rhs >= goal.rhs)):
            raise ProofError(f"the conclusion states {proven!r}, which does not give {goal!r}")
        if assumed := spool.assumptions(proven):
            raise ProofError(f"the conclusion rests on the assumptions {sorted(assumed)[:8]}")
        cutoff = replay.least_cutoff
        if cutoff is not None and (best is None or cutoff < best):
            raise ProofError(f"no point backs the cutoff {cutoff}")
        spool.combine(goal, [(proven, ONE)])


def write_unbounded(path: str | Path, problem: Problem, point: Point, ray: Point) -> None:
    """Write a certificate that `ray` improves `problem`, of either sense, without end."""
    sections = problem_sections(Originals(problem.minimization()), "UNBOUNDED 1")
    with atomic_write(path) as out:
        _write_lines(out, [*sections, f"POINT {vector(point)}", f"RAY {vector(ray)}", "END"])


def _write_lines(out: IO[bytes], lines: Iterable[str]) -> None:
    out.write("".join(f"{line}\n" for line in lines).encode())


def _interruption(budget: Budget | None) -> Callable[[], None]:
    """A poll that ignores the time limit."""

    def poll() -> None:
        if budget is not None and budget.stopped is Status.INTERRUPTED:
            raise LimitReached(Status.INTERRUPTED)

    return poll
