"""The symmetries that a certificate can name: those of the original problem, less its slacks.

A stage under a log is a relaxation whose columns are the original's, so they serve at any stage.
"""

from __future__ import annotations

from hashlib import blake2b

import numpy as np

from safemip.model.problem import Problem
from safemip.proof.facts import Fact
from safemip.proof.recorder import Recorder
from safemip.proof.witness_sections import slack_columns
from safemip.search.symmetry.graph import Integers


class Witnesses:
    """For a stage whose column j is the original `columns[j]`."""

    def __init__(self, log: Recorder, columns: list[int]) -> None:
        self.original = log.problem
        self._log = log
        self._columns = columns
        self._kept = np.arange(0)
        self._moves: list[tuple[Integers, Integers]] = []
        self._names: dict[int, bytes] = {}

    def problem(self) -> Problem:
        """The one whose symmetries are wanted."""
        slacks = set(slack_columns(self.original))
        kept = [j for j in range(self.original.num_cols) if j not in slacks]
        self._kept = np.array(kept, np.int64)
        return _projected(self.original, kept)

    def adopt(self, found: list[tuple[Integers, Integers]]) -> list[tuple[Integers, Integers]]:
        """Those symmetries on the stage's integer columns, with -1 for an image that it lacks."""
        self._moves = [(self._kept[moved], self._kept[images]) for moved, images in found]
        place = np.full(self.original.num_cols, -1)
        place[self._columns] = np.arange(len(self._columns))
        is_split = (place >= 0) & self.original.integer
        return [
            (place[moved[is_split[moved]]], place[images[is_split[moved]]])
            for moved, images in self._moves
        ]

    def derive(
        self, symmetry: int, path: list[tuple[int, bool, int]], image: int, bounds: list[Fact]
    ) -> Fact:
        """That the last split, a down split, holds for its column's `image` too."""
        columns = self._columns
        splits = [b"%d%b%d" % (columns[j], b">=" if up else b"<=", value) for j, up, value in path]
        reason = b"%b %d %b" % (self._name(symmetry), len(splits), b" ".join(splits))
        return self._log.derive_by_symmetry(columns[image], path[-1][2], reason, bounds)

    def _name(self, symmetry: int) -> bytes:
        """It depends on the permutation alone, so that all processes agree on it."""
        if symmetry not in self._names:
            pairs = np.column_stack(self._moves[symmetry])
            text = " ".join(map(str, [len(pairs), *pairs.ravel().tolist()])).encode()
            self._names[symmetry] = name = blake2b(text, digest_size=8).hexdigest().encode()
            self._log.declare_witness(b"%b %b" % (name, text))
        return self._names[symmetry]


def _projected(problem: Problem, kept: list[int]) -> Problem:
    """The other columns are slacks, so each side widens by the most that they can give it."""
    place = {j: k for k, j in enumerate(kept)}
    cost, integer = [problem.cost[j] for j in kept], [problem.integer[j] for j in kept]
    lower, upper = ([bounds[j] for j in kept] for bounds in (problem.lower, problem.upper))
    row_cols, row_coefs, lhs, rhs = [], [], list(problem.lhs), list(problem.rhs)
    for i, row in enumerate(zip(problem.row_cols, problem.row_coefs, strict=True)):
        entries = list(zip(*row, strict=True))
        row_cols.append([place[j] for j, _ in entries if j in place])
        row_coefs.append([a for j, a in entries if j in place])
        for j, a in entries:
            if a and j not in place:
                ends = (problem.upper[j], problem.lower[j])
                for sides, end in zip((lhs, rhs), ends if a > 0 else ends[::-1], strict=True):
                    side = sides[i]
                    sides[i] = None if side is None or end is None else side - a * end
    return Problem(cost, lower, upper, integer, row_cols, row_coefs, lhs, rhs)
