"""Shares the replay of a large log among processes. Each spools the lines behind some subtrees.

A lemma that several need is proven by each, and linking keeps the first proof.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from flint import fmpq

from safemip.model.problem import Problem
from safemip.proof.facts import Fact
from safemip.proof.recording.blocks import Block, BlockFile
from safemip.proof.writing.archive import Archive
from safemip.proof.writing.originals import Originals
from safemip.proof.writing.replay import Replay
from safemip.proof.writing.spool import Spool


class Source(NamedTuple):
    """A log, as any process can open it."""

    problem: Problem
    integer: list[bool]
    """For the model's columns and the defined ones."""
    descriptor: int
    blocks: list[Block]

    def archive(self) -> Archive:
        originals = 2 * (self.problem.num_cols + self.problem.num_rows)
        return Archive(self.descriptor, self.blocks, originals)


class Share(NamedTuple):
    file: BlockFile
    names: int
    least_cutoff: fmpq | None


def spool_share(
    originals: Originals,
    integer: list[bool],
    archive: Archive,
    file: BlockFile,
    facts: list[Fact],
    poll: Callable[[float], None],
) -> Share:
    spool = Spool(file, originals.lines)
    replay = Replay(originals, integer, archive, spool)
    for fact in facts:
        replay.want(fact)
    replay.run(poll)
    return Share(file, spool.stop, replay.least_cutoff)
