"""Follows the assumptions on which each derived constraint rests, in the order of the file."""

from __future__ import annotations

Basis = list[str] | tuple[str, ...] | None
"""The keys of the premises whose assumptions a line inherits; or of two branches, each followed by
the assumption of which it is relieved; or `None` for a line that is itself an assumption."""

_NONE: frozenset[str] = frozenset()


class Assumptions:
    def __init__(self) -> None:
        self.last = _NONE
        """Those of the latest line."""
        self._of: dict[str, frozenset[str]] = {}  # for each live line that has any

    def follow(self, start: int, bases: list[Basis], expired: list[str]) -> None:
        """Take in the lines from index `start` on, and then forget the `expired` ones."""
        of = self._of
        for index, basis in enumerate(bases, start):
            found = _NONE
            if isinstance(basis, list):
                for key in basis:
                    if key in of:
                        found = found | of[key] if found else of[key]
            elif basis is None:
                found = frozenset([str(index)])
            else:
                first, one_side, second, other_side = basis
                found = (of.get(first, _NONE) - {one_side}) | (of.get(second, _NONE) - {other_side})
            if found:
                of[str(index)] = found
            self.last = found
        for key in expired:
            of.pop(key, None)
