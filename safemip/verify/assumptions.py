"""Follows the assumptions on which each derived constraint rests, in the order of the file."""

from __future__ import annotations

Basis = list[int] | tuple[int, ...] | None
"""The premises whose assumptions a line inherits; or two branches, each followed by the assumption
of which it is relieved; or `None` for a line that is itself an assumption."""

_NONE: frozenset[int] = frozenset()


class Assumptions:
    def __init__(self) -> None:
        self.last = _NONE
        """Those of the latest line."""
        self._of: dict[int, frozenset[int]] = {}  # for each live line that has any

    def follow(self, start: int, bases: list[Basis], expired: list[int]) -> None:
        """Take in the lines from index `start` on, and then forget the `expired` ones."""
        of = self._of
        for index, basis in enumerate(bases, start):
            found = _NONE
            if isinstance(basis, list):
                for key in of.keys() & basis:
                    found = found | of[key] if found else of[key]
            elif basis is None:
                found = frozenset([index])
            else:
                first, one_side, second, other_side = basis
                found = (of.get(first, _NONE) - {one_side}) | (of.get(second, _NONE) - {other_side})
            if found:
                of[index] = found
            self.last = found
        for key in expired:
            of.pop(key, None)
