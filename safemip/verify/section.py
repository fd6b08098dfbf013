"""Checks the DER section: applies the rules to each batch, and follows the assumptions."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing

from flint import fmpq

from safemip.model.errors import SafeMIPError
from safemip.verify.assumptions import Assumptions
from safemip.verify.context import Context
from safemip.verify.derivations import Derivations
from safemip.verify.orbits import within_one_tree
from safemip.verify.program import Program
from safemip.verify.rationals import natural
from safemip.verify.relation import Constraint
from safemip.verify.steps import batches
from safemip.verify.tokens import Tokens

Progress = Callable[[int, int], object]
"""Called with the number of derivations that have been checked, and the number in all."""


def check_derivations(
    tokens: Tokens, program: Program, best: fmpq | None, workers: int, progress: Progress | None
) -> tuple[Constraint, frozenset[int]]:
    """Check what follows `DER`, and return the last constraint and its assumptions."""
    count = natural(tokens.word())
    own, stream = Derivations(Context(program, best)), batches(tokens, program, count)
    if program.witnesses:
        stream = within_one_tree(stream)
    if workers > 1:
        from safemip.verify.sharing import shared_reports

        reports = shared_reports(own, stream, tokens, count, workers)
    else:
        reports = (own.check(steps) for steps in stream)
    assumptions, done, last = Assumptions(), 0, "E 0 0"
    with closing(reports):
        for bases, expired, head in reports:
            assumptions.follow(len(program.constraints) + done, bases, expired)
            done, last = done + len(bases), head
            if progress is not None:
                progress(done, count)
    if done != count:
        raise SafeMIPError("a worker's report is incomplete, so there is no verdict")
    return program.parse(last), assumptions.last
