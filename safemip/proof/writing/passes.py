"""From a log to linked lines: the replay, in one process or several, and the checks on its end."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import ExitStack, closing

from flint import fmpq

from safemip.model.errors import ProofError
from safemip.model.numbers import ONE
from safemip.proof.facts import Fact
from safemip.proof.recording.blocks import BlockFile
from safemip.proof.writing.archive import Archive
from safemip.proof.writing.linking import Links
from safemip.proof.writing.originals import Originals
from safemip.proof.writing.replay import Replay
from safemip.proof.writing.shares import Share, Source, spool_share
from safemip.proof.writing.spool import Spool
from safemip.proof.writing.stated_fact import Statement

Poll = Callable[[float], None]
"""Hears the share of the work that is done, and may raise to end it."""

# A process takes about as long to start as so much of a log takes to replay.
BYTES_PER_PROCESS = 8_000_000
LEAVES_PER_PROCESS = 50


def link_proof(
    source: Source,
    originals: Originals,
    conclusion: Fact,
    goal: Statement,
    best: fmpq | None,
    workers: int,
    poll: Poll,
    stack: ExitStack,
) -> Links:
    """The lines behind `conclusion`, with `goal` as the last. `stack` holds their files."""
    archive, file = source.archive(), stack.enter_context(closing(BlockFile()))
    spool = Spool(file, originals.lines)
    replay = Replay(originals, source.integer, archive, spool)
    parts: list[list[Fact]] = []
    if goal.coefs or goal.absurd:
        proven = replay.live.statement(conclusion)
        if not (proven.absurd or (proven.coefs == goal.coefs and proven.rhs >= goal.rhs)):
            raise ProofError(f"the conclusion states {proven!r}, which does not give {goal!r}")
        spool.combine(goal, [(proven, ONE)])
        parts = _divide(archive, conclusion, workers)
    else:
        spool.combine(goal, [])
    shares = _spool_parts(source, originals, archive, parts, poll, stack) if parts else []
    replay.run((lambda _: poll(1)) if parts else poll, {fact for part in parts for fact in part})
    shares.append(Share(file, spool.stop, replay.least_cutoff))
    cutoffs = [share.least_cutoff for share in shares if share.least_cutoff is not None]
    links = Links([(share.file, share.names) for share in shares], originals.lines, archive)
    if assumed := links.run(lambda: poll(1)):
        facts = sorted(map(archive.fact_at, assumed))
        raise ProofError(f"the conclusion rests on the assumptions {facts[:8]}")
    if cutoffs and (best is None or min(cutoffs) < best):
        raise ProofError(f"no point backs the cutoff {min(cutoffs)}")
    return links


def _divide(archive: Archive, conclusion: Fact, workers: int) -> list[list[Fact]]:
    """The leaves of the tree for each process, or nothing if one process should do it all."""
    size = sum(block.size for block in archive.blocks)
    count = min(workers, size // BYTES_PER_PROCESS) if os.name == "posix" else 1
    leaves = archive.leaves(conclusion) if count > 1 else []
    count = min(count, len(leaves) // LEAVES_PER_PROCESS)
    if count <= 1:
        return []
    return [leaves[k * len(leaves) // count : (k + 1) * len(leaves) // count] for k in range(count)]


def _spool_parts(
    source: Source,
    originals: Originals,
    archive: Archive,
    parts: list[list[Fact]],
    poll: Poll,
    stack: ExitStack,
) -> list[Share]:
    from safemip.proof.writing.helper import Helper  # late, as most logs are too short for it

    def spool_here(facts: list[Fact], poll: Poll) -> Share:
        file = stack.enter_context(closing(BlockFile()))
        return spool_share(originals, source.integer, archive, file, facts, poll)

    helpers = [Helper(source, part, stack) for part in parts[1:]]
    return [spool_here(parts[0], poll)] + [
        helper.result(lambda: poll(1)) or spool_here(helper.facts, lambda _: poll(1))
        for helper in helpers
    ]
